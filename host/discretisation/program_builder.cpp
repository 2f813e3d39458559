#include "host/discretisation/program_builder.hpp"

#include <algorithm>
#include <cmath>

#include "host/algebra/functions.hpp"

namespace compacton {
namespace {

using algebra::Expression;
using algebra::just;
using algebra::Symbol;
using kernels::Operand;
using kernels::Operation;
using kernels::Phase;
using kernels::Program;
using kernels::Rows;
using Node = ProgramBuilder::Node;

void require_room(std::size_t count, int most, const char* of_what) {
  if (count > static_cast<std::size_t>(most))
    throw algebra::AlgebraError("it needs more than the limit of " + std::to_string(most) + " " +
                                of_what);
}

/// The sine or cosine of a sum of a part in x and a part in t, by the addition theorem. Then a
/// stage needs no sine at each point.
std::optional<Expression> with_time_apart(const algebra::Atom& atom) {
  const bool is_sine = atom.function->operation == Operation::sin;
  if ((!is_sine && atom.function->operation != Operation::cos) ||
      atom.symbols != (just(Symbol::x) | just(Symbol::t)))
    return std::nullopt;
  Expression in_x;
  Expression in_t;
  for (const algebra::Term& term : atom.arguments[0].terms())
    (term.symbols() == just(Symbol::t) ? in_t : in_x) += Expression(term);
  if (in_x.uses(just(Symbol::t))) return std::nullopt;
  const auto product = [&](const char* of_x, const char* of_t) {
    return algebra::call(of_x, {in_x}) * algebra::call(of_t, {in_t});
  };
  return is_sine ? product("sin", "cos") + product("cos", "sin")
                 : product("cos", "cos") - product("sin", "sin");
}

}  // namespace

ProgramBuilder::ProgramBuilder()
    : nodes_{{Step::Kind::input, Phase::each_iteration, Rows::with_copies},
             {Step::Kind::input, Phase::once, Rows::with_copies},
             {Step::Kind::input, Phase::each_stage, Rows::one}} {
  constant(0);
}

Node ProgramBuilder::constant(double number) {
  const auto [entry, is_new] = constants_.try_emplace(number, static_cast<Node>(nodes_.size()));
  if (!is_new) return entry->second;
  require_room(constants_.size(), Program::most_constants, "different numbers");
  nodes_.push_back({.kind = Step::Kind::constant,
                    .phase = Phase::once,
                    .rows = Rows::one,
                    .index = program_.constants});
  program_.constant[program_.constants++] = number;
  return entry->second;
}

Node ProgramBuilder::apply(Operation operation, std::array<Node, 3> operands, int stencil,
                           Rows rows) {
  const auto [entry, is_new] =
      known_.try_emplace({operation, operands, stencil, rows}, static_cast<Node>(nodes_.size()));
  if (!is_new) return entry->second;
  require_room(known_.size(), Program::most_instructions, "operations");
  Step step{Step::Kind::operation, Phase::once, rows, operation, operands, stencil};
  for (const Node operand : operands) {
    step.phase = std::max(step.phase, nodes_[operand].phase);
    step.rows = std::max(step.rows, nodes_[operand].rows);
  }
  nodes_.push_back(step);
  return entry->second;
}

Node ProgramBuilder::add(Node a, Node b) {
  return a == zero ? b : b == zero ? a : apply(Operation::add, {a, b, zero});
}

Node ProgramBuilder::multiply(Node a, Node b) {
  const Node one = constant(1);
  return a == one   ? b
         : b == one ? a
                    : apply(Operation::multiply, {std::min(a, b), std::max(a, b), zero});
}

Node ProgramBuilder::multiply_add(Node a, Node b, Node c) {
  const Node one = constant(1);
  if (c == zero || a == one || b == one) return add(multiply(a, b), c);
  return apply(Operation::multiply_add, {a, b, c});
}

Node ProgramBuilder::raised(Node base, double exponent) {
  if (2 * exponent != std::round(2 * exponent))
    return apply(Operation::power, {base, constant(exponent), zero});
  if (exponent <= 0)
    return exponent == 0 ? constant(1)
                         : raised(apply(Operation::divide, {constant(1), base, zero}), -exponent);
  if (exponent != std::round(exponent))
    return multiply(raised(base, exponent - 0.5),
                    apply(Operation::square_root, {base, zero, zero}));
  if (std::fmod(exponent, 2) == 1) return multiply(raised(base, exponent - 1), base);
  const Node half = raised(base, exponent / 2);
  return multiply(half, half);
}

Node ProgramBuilder::of_atom(const algebra::Atom& atom, const Inputs& inputs) {
  if (atom.kind == algebra::Atom::Kind::symbol) {
    if (atom.symbol == Symbol::x || atom.symbol == Symbol::t)
      return atom.symbol == Symbol::x ? x : t;
    return inputs.at(static_cast<int>(atom.symbol) - static_cast<int>(Symbol::u));
  }
  if (const auto found = atoms_.find({atom.text, inputs}); found != atoms_.end())
    return found->second;
  const auto compute = [&] {
    if (atom.function == nullptr) return value_of(atom.arguments[0], inputs);
    if (!atom.function->operation)
      return value_of(atom.function->definition(atom.arguments), inputs);
    if (const std::optional<Expression> apart = with_time_apart(atom))
      return value_of(*apart, inputs);
    std::array<Node, 3> operands{zero, zero, zero};
    for (std::size_t k = 0; k < atom.arguments.size(); ++k)
      operands[k] = value_of(atom.arguments[k], inputs);
    return apply(*atom.function->operation, operands);
  };
  const Node node = compute();
  return atoms_[{atom.text, inputs}] = node;
}

/// Factors that change seldom are multiplied first, so that their product changes seldom too.
Node ProgramBuilder::of_product(const algebra::Term& term, const Inputs& inputs) {
  std::vector<Node> factors;
  factors.reserve(term.factors.size());
  for (const auto& [atom, exponent] : term.factors) {
    const Node base = of_atom(*atom, inputs);
    // The kernels' own power stays finite at zero, where a slope such as |u|^-0.5 meets a factor of
    // zero.
    factors.push_back(exponent < 0 && exponent != std::round(exponent)
                          ? apply(Operation::power, {base, constant(exponent), zero})
                          : raised(base, exponent));
  }
  std::stable_sort(factors.begin(), factors.end(),
                   [this](Node a, Node b) { return nodes_[a].segment() < nodes_[b].segment(); });
  Node product = constant(term.coefficient);
  for (const Node factor : factors) product = multiply(product, factor);
  return product;
}

/// Terms are gathered by their factors in u, and those without by their factors in t.
Node ProgramBuilder::value_of(const Expression& expression, const Inputs& inputs) {
  const algebra::Symbols fastest = expression.uses(algebra::unknowns) ? algebra::unknowns
                                   : expression.uses(just(Symbol::t)) ? just(Symbol::t)
                                                                      : just(Symbol::x);
  if (const std::optional<double> number = expression.number()) return constant(*number);
  std::map<std::string, std::pair<algebra::Term, Expression>> gathered;
  for (const algebra::Term& term : expression.terms()) {
    const auto [fast, slow] = split_factors(term, fastest);
    gathered.try_emplace(text_of(fast, 17), fast.terms()[0], 0.0).first->second.second += slow;
  }
  Node sum = zero;
  if (const auto slowest = gathered.extract("1")) sum = value_of(slowest.mapped().second, inputs);
  for (const auto& [text, part] : gathered) {
    const Node slow = value_of(part.second, inputs);
    sum = multiply_add(slow, of_product(part.first, inputs), sum);
  }
  return sum;
}

/// The factors of a product, or else the node and 1.
std::pair<Node, Node> ProgramBuilder::factors_of(Node node) {
  const Step step = nodes_[node];
  const bool is_product =
      step.kind == Step::Kind::operation && step.operation == Operation::multiply;
  return is_product ? std::pair(step.operands[0], step.operands[1]) : std::pair(node, constant(1));
}

Node ProgramBuilder::stencil(Stencil weights, double sum, Rows rows, Node values, Node more) {
  // A sum of f(t) g(x) takes its stencil once, on each g.
  const Step step = nodes_[values];
  if (step.kind == Step::Kind::operation && step.phase == Phase::each_stage &&
      (step.operation == Operation::multiply || step.operation == Operation::multiply_add)) {
    auto [in_t, in_x, rest] = step.operands;
    if (nodes_[in_x].rows == Rows::one) std::swap(in_t, in_x);
    if (nodes_[in_t].rows == Rows::one) {
      const Node others = rest == zero ? more : stencil(weights, sum, rows, rest, more);
      return multiply_add(in_t, stencil(weights, sum, rows, in_x), others);
    }
  }
  weights[2] = sum;
  const auto index = static_cast<int>(
      std::find(program_.stencil.begin(), program_.stencil.begin() + stencils_, weights) -
      program_.stencil.begin());
  if (index == stencils_) require_room(++stencils_, Program::most_stencils, "stencils");
  program_.stencil[index] = weights;
  if (rows != Rows::own || weights != Stencil{-weights[4], -weights[3], 0, weights[3], weights[4]})
    return apply(Operation::stencil, {values, more, zero}, index, rows);
  const auto [first, second] = factors_of(values);
  return apply(Operation::odd_stencil, {first, more, second}, index, rows);
}

Node ProgramBuilder::in_a_column(Node node, Rows rows) {
  return nodes_[node].rows == Rows::one ? apply(Operation::add, {node, zero, zero}, 0, rows) : node;
}

void ProgramBuilder::add_slope(Node values, kernels::Slope slope) {
  require_room(slopes_.size() + 1, Program::most_slopes, "slopes");
  slopes_.push_back(in_a_column(values, Rows::with_copies));
  program_.slope[program_.slopes++] = slope;
  program_.spread_slopes += slope.spread;
}

/// A value gets a column if it is read after its own phase. Scratch is used again once its
/// last reader has run.
std::vector<Operand> ProgramBuilder::place_values(const std::vector<Node>& order, Node result) {
  using Store = Operand::Store;
  std::vector<bool> lasts(nodes_.size());
  std::vector<Node> last_reader(nodes_.size());
  for (const Node node : slopes_) lasts[node] = true;
  for (const Node node : order) {
    for (const Node operand : nodes_[node].operands) {
      lasts[operand] = lasts[operand] || nodes_[operand].phase != nodes_[node].phase;
      last_reader[operand] = node;
    }
  }
  std::vector<Operand> places(nodes_.size());
  const auto at = [](Store store, int index) {
    return Operand{store, static_cast<std::uint16_t>(index)};
  };
  places[u] = at(Store::state, 0);
  places[x] = at(Store::column, Program::x_column);
  places[t] = at(Store::uniform, Program::time_slot);
  for (const auto& [number, node] : constants_)
    places[node] = at(Store::uniform, Program::time_slot + 1 + nodes_[node].index);
  program_.columns = Program::x_column + 1;
  program_.uniforms = 1 + program_.constants;
  std::vector<int> vacant;
  for (const Node node : order) {
    if (node == result) {
      places[node] = at(Store::column, Program::result_column);
    } else if (nodes_[node].rows == Rows::one) {
      places[node] = at(Store::uniform, program_.uniforms++);
    } else if (lasts[node]) {
      places[node] = at(Store::column, program_.columns++);
    } else {
      if (vacant.empty()) vacant.push_back(program_.scratch_values++);
      places[node] = at(Store::scratch, vacant.back());
      vacant.pop_back();
    }
    for (const Node operand : nodes_[node].operands) {
      if (places[operand].store != Store::scratch || last_reader[operand] != node) continue;
      vacant.push_back(places[operand].index);
      last_reader[operand] = u;  // It may be two of the operands.
    }
  }
  return places;
}

Program ProgramBuilder::finish(Node result) {
  if (nodes_[result].rows != Rows::own)
    result = apply(Operation::add, {result, zero, zero}, 0, Rows::own);
  std::vector<bool> is_needed(nodes_.size());
  is_needed[result] = true;
  for (const Node node : slopes_) is_needed[node] = true;
  std::vector<Node> order;
  for (Node node = static_cast<Node>(nodes_.size()) - 1; node >= 0; --node) {
    if (!is_needed[node] || nodes_[node].kind != Step::Kind::operation) continue;
    order.insert(order.begin(), node);
    for (const Node operand : nodes_[node].operands) is_needed[operand] = true;
  }
  std::stable_sort(order.begin(), order.end(),
                   [this](Node a, Node b) { return nodes_[a].segment() < nodes_[b].segment(); });
  const std::vector<Operand> places = place_values(order, result);
  for (std::size_t k = 0; k < order.size(); ++k) {
    const Step& step = nodes_[order[k]];
    const auto [a, b, c] = step.operands;
    program_.instruction[k] = {step.operation,   static_cast<std::uint8_t>(step.index),
                               places[order[k]], places[a],
                               places[b],        places[c]};
    std::fill(program_.segment.begin() + step.segment() + 1, program_.segment.end(), k + 1);
  }
  for (std::size_t k = 0; k < slopes_.size(); ++k) program_.slope[k].values = places[slopes_[k]];
  return program_;
}

}  // namespace compacton
