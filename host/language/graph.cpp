#include "host/language/graph.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <unordered_set>

#include "host/language/complex_parts.hpp"

namespace compacton::language {
namespace {

using algebra::AlgebraError;
using Kind = Node::Kind;

constexpr std::size_t most_nodes = 200'000;
constexpr Symbols along_x = algebra::unknowns | just(Symbol::x);

}  // namespace

double Node::value(const double* of_operands) const {
  const double* a = of_operands;
  switch (kind) {
    case Kind::negate:
      return -a[0];
    case Kind::add:
      return a[0] + a[1];
    case Kind::subtract:
      return a[0] - a[1];
    case Kind::multiply:
      return a[0] * a[1];
    case Kind::divide:
      return a[0] / a[1];
    case Kind::call:
      return is_lenient ? function->lenient(a) : function->value(a);
    case Kind::derivative:
      return a[1];
    default:
      return number;
  }
}

/// It keeps its argument's sign, so its derivatives jump where that changes.
bool Graph::is_lenient_root(const Node& node) const {
  if (!node.is_lenient || node.operands.size() == 1)
    return node.is_lenient && node.function->name == "sqrt";
  const Node& exponent = nodes_[node.operands[1]];
  return !exponent.operands.empty() || exponent.symbols != 0 ||
         !algebra::is_whole_exponent(exponent.number);
}

Id Graph::add_node(Node node) {
  const auto [entry, is_new] = known_.try_emplace(
      {node.kind, node.operands, std::bit_cast<std::uint64_t>(node.number), node.index,
       node.function != nullptr ? std::string_view(node.function->name) : "", node.is_lenient},
      size());
  if (!is_new) return entry->second;
  if (nodes_.size() >= most_nodes) throw AlgebraError("it is too large once it is differentiated");
  for (const Id operand : node.operands) {
    node.symbols |= nodes_[operand].symbols;
    if (node.kind != Kind::derivative || operand == node.operands[0])
      node.switching |= nodes_[operand].switching;
  }
  if (node.is_switch() || is_lenient_root(node)) node.switching |= node.symbols;
  nodes_.push_back(std::move(node));
  return entry->second;
}

Id Graph::number(double value) {
  return add_node({.kind = Kind::number, .number = value});
}

Id Graph::symbol(Symbol which) {
  return add_node(
      {.kind = Kind::symbol, .index = static_cast<int>(which), .symbols = kind_of(which)});
}

Id Graph::complex(Id real, Id imaginary) {
  return is_zero(imaginary) ? real : add_node({Kind::complex, {real, imaginary}});
}

std::array<Id, 2> Graph::real_and_imaginary(Id id) {
  if (!is_complex(id)) return {id, number(0)};
  return {nodes_[id].operands[0], nodes_[id].operands[1]};
}

Id Graph::parameter(const std::string& name, double value) {
  if (const auto found = parameter_nodes_.find(name); found != parameter_nodes_.end())
    return found->second;
  parameters_.push_back({name, value});
  return parameter_nodes_[name] = add_node({.kind = Kind::parameter,
                                            .number = value,
                                            .index = static_cast<int>(parameters_.size()) - 1,
                                            .symbols = std::isnan(value) ? just(Symbol::t) : 0});
}

Id Graph::apply(Kind kind, std::vector<Id> operands) {
  if (std::ranges::any_of(operands, [this](Id id) { return is_complex(id); }))
    return complex_arithmetic(*this, kind, operands);
  return add_node({kind, std::move(operands)});
}

Id Graph::call(std::string_view function, std::vector<Id> arguments, bool is_lenient) {
  return call(*algebra::find_function(function), std::move(arguments), is_lenient);
}

Id Graph::call(const algebra::Function& function, std::vector<Id> arguments, bool is_lenient) {
  if (std::ranges::any_of(arguments, [this](Id id) { return is_complex(id); }))
    return complex_call(*this, function, arguments);
  return add_node({.kind = Kind::call,
                   .operands = std::move(arguments),
                   .function = &function,
                   .is_lenient = is_lenient && function.lenient_value != nullptr});
}

Id Graph::derivative(Id of) {
  if (is_complex(of)) {
    const auto part = [this](Id id) {
      return (nodes_[id].symbols & along_x) == 0 ? number(0) : derivative(id);
    };
    const auto [real, imaginary] = real_and_imaginary(of);
    const Id first = part(real);
    return complex(first, part(imaginary));
  }
  const Id result = slope(of);
  if (nodes_[of].kind == Kind::symbol) return result;
  // Where a function is undefined, so is its derivative.
  const Id zero_or_nan = apply(Kind::multiply, {number(0), of});
  return apply(Kind::derivative, {of, apply(Kind::add, {result, zero_or_nan})});
}

bool Graph::is_zero(Id id) const {
  return nodes_[id].kind == Kind::number && nodes_[id].number == 0;
}

Id Graph::plus(Id a, Id b) {
  return is_zero(a) ? b : is_zero(b) ? a : apply(Kind::add, {a, b});
}

Id Graph::times(Id a, Id b) {
  return is_zero(a) ? a : is_zero(b) ? b : apply(Kind::multiply, {a, b});
}

Id Graph::change(Id of, Symbol by) {
  if (const auto found = changes_.find({of, by}); found != changes_.end()) return found->second;
  const Symbols moving = is_jet(by) ? kind_of(by) : algebra::unknowns | just(by);
  for (const Id id :
       parts_of({of}, by == Symbol::t ? Derivatives::as_typed : Derivatives::multiplied_out)) {
    if (changes_.contains({id, by})) continue;
    const Node node = nodes_[id];  // A copy, since the graph grows.
    const Id result = (node.symbols & moving) == 0 ? number(0) : change_of_node(node, id, by);
    changes_[{id, by}] = result;
  }
  return changes_.at({of, by});
}

Id Graph::change_of_symbol(Symbol own, Symbol by) {
  if (!is_jet(own) || is_jet(by)) return number(own == by ? 1 : 0);
  Jet raised = jet_of(own);
  ++(by == Symbol::x ? raised.by_x : raised.by_t);
  return jet(raised);
}

Id Graph::change_of_node(const Node& node, Id id, Symbol by) {
  const std::vector<Id>& a = node.operands;
  const auto inner = [&](int k) { return changes_.at({a[k], by}); };
  const auto negated = [this](Id one) { return times(number(-1), one); };
  switch (node.kind) {
    case Kind::symbol:
      return change_of_symbol(static_cast<Symbol>(node.index), by);
    case Kind::parameter:
      throw AlgebraError("a measurement sees one time only, and has no time derivative");
    case Kind::complex:
      return complex(inner(0), inner(1));
    case Kind::negate:
      return negated(inner(0));
    case Kind::add:
      return plus(inner(0), inner(1));
    case Kind::subtract:
      return plus(inner(0), negated(inner(1)));
    case Kind::multiply:
      return plus(times(inner(0), a[1]), times(a[0], inner(1)));
    case Kind::divide:
      if (by != Symbol::x && is_zero(inner(0)) && is_zero(inner(1))) return inner(0);
      return apply(Kind::divide, {plus(inner(0), negated(times(id, inner(1)))), a[1]});
    case Kind::derivative:
      return by != Symbol::t ? inner(1) : is_zero(inner(0)) ? inner(0) : derivative(inner(0));
    default:
      return change_of_call(node, id, by);
  }
}

Id Graph::change_of_call(const Node& node, Id id, Symbol by) {
  const algebra::Function& function = *node.function;
  const std::vector<Id>& a = node.operands;
  const auto inner = [&](int k) { return changes_.at({a[k], by}); };
  if (function.is_condition) return number(0);
  if (function.is_choice())
    return inner(1) == inner(2) ? inner(1) : call("where", {a[0], inner(1), inner(2)});
  if (function.name == "^") {
    const Id base = node.is_lenient ? call("abs", {a[0]}) : a[0];
    const Id lowered = call("^", {base, apply(Kind::subtract, {a[1], number(1)})});
    Id by_base = call("where", {a[1], times(a[1], lowered), number(0)});
    if (node.is_lenient) {
      const Id side = call("side", {a[0]});
      by_base = times(by_base, times(side, call("^", {side, a[1]}, true)));
    }
    const Id by_exponent = times(id, call("log", {a[0]}, true));
    return plus(times(by_base, inner(0)), times(by_exponent, inner(1)));
  }
  algebra::Arguments stand_ins{Symbol::x, Symbol::t};
  stand_ins.resize(a.size());
  if (function.slope == nullptr) return change(of(function.definition(stand_ins), a), by);
  if (a.size() > 1 && !is_zero(inner(1)))
    throw AlgebraError("the second argument of " + function.name + " must be a number");
  return times(of(function.slope(stand_ins), a), inner(0));
}

Id Graph::simplified(const Node& node) {
  const std::vector<Id> a = node.operands;
  const auto is_number = [this](Id id) { return nodes_[id].kind == Kind::number; };
  const auto is_one = [&](int k) { return is_number(a[k]) && nodes_[a[k]].number == 1; };
  if (node.kind == Kind::derivative)
    return (nodes_[a[0]].symbols & along_x) == 0 ? number(0) : derivative(a[0]);
  if (std::ranges::all_of(a, is_number)) {
    std::array<double, 3> numbers{};
    std::ranges::transform(a, numbers.begin(), [this](Id id) { return nodes_[id].number; });
    return number(node.value(numbers.data()));
  }
  if (node.kind == Kind::add) return plus(a[0], a[1]);
  if (node.kind == Kind::multiply) return is_one(0) ? a[1] : is_one(1) ? a[0] : times(a[0], a[1]);
  if (node.kind == Kind::subtract && is_zero(a[1])) return a[0];
  if (node.kind == Kind::divide && (is_zero(a[0]) || is_one(1))) return a[0];
  if (node.kind != Kind::call) return apply(node.kind, a);
  if (node.function->is_choice() && is_number(a[0])) return a[is_zero(a[0]) ? 2 : 1];
  if (node.function->name == "^" && is_one(1)) return a[0];
  return call(*node.function, a, node.is_lenient);
}

Id Graph::folded(Id root, const std::function<Id(Jet)>& of_jet,
                 const std::function<Id(Id)>& of_call) {
  const auto of_symbol = [&](Id id) {
    const auto own = static_cast<Symbol>(nodes_[id].index);
    return is_jet(own) && of_jet ? of_jet(jet_of(own)) : id;
  };
  return remade(root, of_symbol, of_call);
}

Id Graph::frozen_at(Id root, double x, double t) {
  const auto of_symbol = [&](Id id) {
    const auto own = static_cast<Symbol>(nodes_[id].index);
    return is_jet(own) ? id : number(own == Symbol::x ? x : t);
  };
  return remade(root, of_symbol, {});
}

Id Graph::remade(Id root, const std::function<Id(Id)>& of_symbol,
                 const std::function<Id(Id)>& of_call) {
  std::map<Id, Id> made;
  for (const Id id : parts_of({root}, Derivatives::as_typed)) {
    Node node = nodes_[id];
    if (node.kind == Kind::symbol) {
      made[id] = of_symbol(id);
      continue;
    }
    if (node.kind == Kind::derivative) node.operands.pop_back();
    for (Id& operand : node.operands) operand = made.at(operand);
    const Id result = simplified(node);
    made[id] = of_call && nodes_[result].kind == Kind::call ? of_call(result) : result;
  }
  return made.at(root);
}

Id Graph::of(const algebra::Expression& expression, std::span<const Id> arguments) {
  const auto of_atom = [&](const algebra::Atom& atom) {
    const auto index = static_cast<std::size_t>(atom.symbol);
    if (atom.kind == algebra::Atom::Kind::symbol)
      return index < arguments.size() ? arguments[index] : symbol(atom.symbol);
    std::vector<Id> inner(atom.arguments.size());
    for (std::size_t k = 0; k < inner.size(); ++k) inner[k] = of(atom.arguments[k], arguments);
    for (int k = 0; k < atom.order; ++k) inner[0] = derivative(inner[0]);
    return atom.function != nullptr ? call(*atom.function, inner, true) : inner[0];
  };
  Id sum = number(0);
  for (const algebra::Term& term : expression.terms()) {
    Id product = number(term.coefficient);
    for (const auto& [atom, exponent] : term.factors) {
      const Id base = of_atom(*atom);
      product = times(product, exponent == 1 ? base : call("^", {base, number(exponent)}));
    }
    sum = plus(sum, product);
  }
  return sum;
}

std::vector<Id> Graph::parts_of(std::vector<Id> roots, Derivatives derivatives) const {
  std::unordered_set<Id> seen;
  std::vector<Id> parts;
  while (!roots.empty()) {
    const Id id = roots.back();
    roots.pop_back();
    if (!seen.insert(id).second) continue;
    parts.push_back(id);
    const Node& node = nodes_[id];
    const bool stops = node.kind == Kind::derivative && derivatives == Derivatives::as_typed;
    roots.insert(roots.end(), node.operands.begin(), node.operands.end() - (stops ? 1 : 0));
  }
  std::ranges::sort(parts);
  return parts;
}

bool Graph::is_condition(Id id) const {
  const Node& node = nodes_[id];
  if (node.kind == Kind::number || node.kind == Kind::parameter)
    return node.number == 0 || node.number == 1;
  return node.function != nullptr && node.function->is_condition;
}

std::string Graph::fingerprint_of(Id root) const {
  const std::vector<Id> parts = parts_of({root}, Derivatives::as_typed);
  Graph own;
  for (const Id id : parts) {
    Node& node = own.nodes_.emplace_back(nodes_[id]);
    if (node.kind == Kind::derivative) node.operands.pop_back();
    for (Id& operand : node.operands)
      operand = static_cast<Id>(std::ranges::lower_bound(parts, operand) - parts.begin());
  }
  return own.fingerprint();
}

std::string Graph::fingerprint() const {
  std::string text;
  for (const Parameter& parameter : parameters_) text += parameter.name + ' ';
  for (const Node& node : nodes_) {
    fmt::format_to(std::back_inserter(text), "{} {} {} {} {} {};", static_cast<int>(node.kind),
                   fmt::join(node.operands, ","), node.number, node.index,
                   node.function != nullptr ? node.function->name : "", node.is_lenient);
  }
  return text;
}

}  // namespace compacton::language
