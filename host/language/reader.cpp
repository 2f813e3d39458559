#include "host/language/reader.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/input/limits.hpp"
#include "host/input/number.hpp"
#include "host/input/refuse.hpp"
#include "host/input/words.hpp"
#include "host/language/complex_parts.hpp"
#include "host/language/mistakes.hpp"
#include "host/language/neighbours.hpp"

namespace compacton::language {
namespace {

constexpr int deepest_syntax = limits::choices + 16 * limits::nesting;

}  // namespace

std::string objection_to_nesting(const std::vector<std::string>& open, const std::string& name) {
  if (const auto start = std::ranges::find(open, name); start != open.end())
    return fmt::format("definitions refer to each other without end: {} -> {}",
                       joined({start, open.end()}, " -> "), name);
  if (open.size() <= limits::nesting) return {};
  return fmt::format("the chain of definitions from {} to {} passes the limit of {} in a row",
                     open[0], name, limits::nesting);
}

void Reader::Source::fail(const Syntax& part, const std::string& cause) const {
  point_at(parsed->text, part.at, place, cause);
}

std::vector<Id> Reader::read_all(std::string_view text, const std::string& place) {
  const Source source{parse(text, place, open_.empty() ? dialect_.kind : TextKind::formula), place};
  std::vector<Id> roots{value_of(source.parsed->root, source)};
  for (const Syntax& equation : source.parsed->later_equations)
    roots.push_back(value_of(equation, source));
  return roots;
}

Id Reader::value_of(const Syntax& part, const Source& source) {
  if (++depth_ > deepest_syntax) source.fail(part, "it nests too deeply");
  try {
    const Id value = of_its_kind(part, source);
    --depth_;
    return value;
  } catch (const algebra::AlgebraError& error) {
    source.fail(part, error.what());
  }
}

Id Reader::of_its_kind(const Syntax& part, const Source& source) {
  const auto inner = [&](int k) { return value_of(part.parts[k], source); };
  switch (part.kind) {
    case Syntax::Kind::number: {
      const std::optional<double> number = parse_number(part.word);
      if (!number) source.fail(part, "this number is beyond double precision");
      return graph_->number(*number);
    }
    case Syntax::Kind::name:
      return of_name(part, source);
    case Syntax::Kind::call:
      return of_call(part, source);
    case Syntax::Kind::subscript: {
      Id value = inner(0);
      for (const char letter : part.word) value = letter == 't' ? graph_->rate(value) : value;
      return differentiated(value, static_cast<int>(std::ranges::count(part.word, 'x')));
    }
    case Syntax::Kind::site:
      return of_site(part, source);
    case Syntax::Kind::negation:
      return graph_->apply(Node::Kind::negate, {inner(0)});
    case Syntax::Kind::power:
      return of_power(part, source);
    case Syntax::Kind::sides:
      return graph_->apply(Node::Kind::subtract, {inner(0), inner(1)});
    case Syntax::Kind::logic:
      return of_logic(part, source);
    default:
      return of_chain(part, source);
  }
}

Id Reader::of_site(const Syntax& site, const Source& source) {
  const std::optional<Grid> lattice = names_->lattice();
  if (!lattice)
    source.fail(site,
                "only a lattice has sites, and this case is none, since its equation has no "
                "neighbour such as u[n+1]");
  return at_neighbour(*graph_, value_of(site.parts[0], source), std::stoi(site.word), *lattice);
}

void Reader::refuse_slope_on_lattice(int order) const {
  if (order > 0 && names_->lattice())
    throw algebra::AlgebraError(
        "a lattice has no derivative by x. Write a difference, such as u[n+1] - u[n]");
}

Id Reader::differentiated(Id id, int order) {
  refuse_slope_on_lattice(order);
  if (order > algebra::highest_derivative && ((*graph_)[id].symbols & algebra::unknowns) == 0)
    throw algebra::AlgebraError("a subscript has four x's at most");
  for (int k = 0; k < order; ++k) id = graph_->derivative(id);
  return id;
}

Id Reader::truth_of(Id id) {
  return graph_->is_condition(id) ? id : graph_->call("!=", {id, graph_->number(0)});
}

bool Reader::is_lenient(Id id) const {
  return dialect_.kind == TextKind::equation && ((*graph_)[id].symbols & algebra::unknowns) != 0;
}

Id Reader::of_chain(const Syntax& chain, const Source& source) {
  static const std::map<std::string, Node::Kind> arithmetic{{"+", Node::Kind::add},
                                                            {"-", Node::Kind::subtract},
                                                            {"*", Node::Kind::multiply},
                                                            {"/", Node::Kind::divide}};
  Id last = value_of(chain.parts[0], source);
  Id result = last;
  for (const Syntax& part : std::span(chain.parts).subspan(1)) {
    const Id next = value_of(part, source);
    if (chain.kind == Syntax::Kind::comparison) {
      const Id link = graph_->call(part.sign, {last, next});
      result = &part == &chain.parts[1] ? link : graph_->call("&&", {result, link});
    } else {
      result = graph_->apply(arithmetic.at(part.sign), {result, next});
    }
    last = next;
  }
  return result;
}

/// 2|a| + 1 could be read as "2 or a or +1", which nobody means.
Id Reader::of_logic(const Syntax& chain, const Source& source) {
  const bool may_be_bars =
      chain.parts.size() > 2 && std::ranges::count(chain.parts, "|", &Syntax::sign) > 0;
  std::optional<Id> result;
  for (const Syntax& part : chain.parts) {
    const Id next = value_of(part, source);
    const Node& node = (*graph_)[next];
    const bool joins_conditions =
        node.kind == Node::Kind::multiply && graph_->is_condition(node.operands[1]);
    if (may_be_bars && !graph_->is_condition(next) && !joins_conditions)
      source.fail(chain.parts[1], product_of_bars);
    result = result ? graph_->call(chain.word, {*result, truth_of(next)}) : truth_of(next);
  }
  return *result;
}

Id Reader::of_power(const Syntax& power, const Source& source) {
  const Id base = value_of(power.parts[0], source);
  const Id exponent = value_of(power.parts[1], source);
  const Syntax& typed =
      power.parts[1].kind == Syntax::Kind::negation ? power.parts[1].parts[0] : power.parts[1];
  const bool ends_in_subscript =
      typed.kind == Syntax::Kind::subscript ||
      (typed.kind == Syntax::Kind::name && split_subscript(typed.word).by_x > 0 &&
       !names_->meaning_of(typed.word));
  if (ends_in_subscript && (*graph_)[exponent].symbols == 0)
    source.fail(typed,
                "this subscript differentiates the exponent alone, which is constant. To "
                "differentiate a power, put it in brackets, as in (u^p)_x");
  if (const std::optional<Id> smooth = power_of_modulus(*graph_, base, exponent)) return *smooth;
  return graph_->call("^", {base, exponent}, is_lenient(base));
}

Id Reader::of_call(const Syntax& call, const Source& source) {
  using Takes = algebra::Function::Takes;
  const std::string& name = call.word;
  std::vector<Id> arguments;
  arguments.reserve(call.parts.size());
  for (const Syntax& part : call.parts) arguments.push_back(value_of(part, source));
  if (dialect_.own_function) {
    if (const std::optional<Id> own = dialect_.own_function(name, arguments)) return *own;
  }
  const algebra::Function* function = algebra::find_function(name);
  if (function == nullptr || !function->is_listed) {
    const std::optional<Names::Meaning> meaning = names_->meaning_of(name);
    const bool is_formula = meaning && std::holds_alternative<std::string>(meaning->value);
    const bool may_be_place = ((*graph_)[arguments[0]].symbols & ~algebra::unknowns) != 0;
    source.fail(call,
                explain_unknown_function(name, meaning || of_variable(name),
                                         arguments.size() == 1 && !is_formula && !may_be_place &&
                                             (meaning || ((*graph_)[arguments[0]].symbols != 0))));
  }
  if (function->takes != Takes::its_arity) {
    if (arguments.size() == 1 && !dialect_.field.empty())
      source.fail(call, fmt::format("{} takes two arguments or more. Only a measurement can look "
                                    "at the whole ring, with integral, mean, max or min",
                                    name));
    Id result = arguments[0];
    for (const Id next : std::span(arguments).subspan(1))
      result = graph_->call(name, {result, next});
    return function->takes == Takes::many
               ? result
               : graph_->apply(Node::Kind::divide,
                               {result, graph_->number(static_cast<double>(arguments.size()))});
  }
  if (arguments.size() != function->arity)
    source.fail(call, fmt::format("{} takes {} argument{}", name, function->arity,
                                  function->arity > 1 ? "s" : ""));
  if (function->is_choice()) arguments[0] = truth_of(arguments[0]);
  return graph_->call(name, arguments, is_lenient(arguments[0]));
}

std::optional<Id> Reader::of_variable(const std::string& name) {
  const Subscripted split = split_subscript(name);
  if (dialect_.unknown) {
    if (const std::optional<Id> own = dialect_.unknown(split)) return own;
  } else if (std::ranges::count(dialect_.field, split.stem) > 0) {
    return graph_->jet({0, split.by_x, split.by_t});
  }
  const Symbol symbol = name == "x" ? Symbol::x : Symbol::t;
  if ((name == "x" || name == "t") && (dialect_.variables & just(symbol)) != 0)
    return graph_->symbol(symbol);
  return name == "pi" ? std::optional(graph_->number(std::numbers::pi)) : std::nullopt;
}

std::optional<Id> Reader::of_users_name(const std::string& name, const Syntax& part,
                                        const Source& source) {
  if (const auto known = known_.find(name); known != known_.end()) return known->second;
  const std::optional<Names::Meaning> meaning = names_->meaning_of(name);
  if (!meaning) return std::nullopt;
  if (const auto* number = std::get_if<double>(&meaning->value))
    return known_[name] = graph_->parameter(name, *number);
  if (const std::string cause = objection_to_nesting(open_, name); !cause.empty())
    source.fail(part, cause);
  open_.push_back(name);
  const Id value = read(to_text(meaning->value), meaning->place);
  open_.pop_back();
  return known_[name] = value;
}

Id Reader::of_name(const Syntax& name, const Source& source) {
  // A user's own u_3x keeps its meaning.
  const bool has_count =
      name.word.find_first_of("123456789", name.word.rfind('_')) < name.word.size();
  if (!has_count || !names_->meaning_of(name.word)) {
    if (const std::optional<Id> variable = of_variable(name.word)) {
      refuse_slope_on_lattice(split_subscript(name.word).by_x);
      return *variable;
    }
  }
  if (const std::optional<Id> value = of_users_name(name.word, name, source)) return *value;
  if (name.word == "i" && dialect_.numbers == Numbers::complex)
    return graph_->complex(graph_->number(0), graph_->number(1));
  const bool is_site = name.word == "n" && names_->lattice();
  if (is_site && (dialect_.variables & just(Symbol::x)) != 0) return graph_->symbol(Symbol::x);
  const Subscripted split = split_subscript(name.word);
  const std::string field = dialect_.field.empty() ? "" : dialect_.field[0];
  if (const std::optional<Names::Meaning> meaning = names_->meaning_of(split.stem)) {
    if (!meaning->is_definition && !field.empty() && split.stem.ends_with(field))
      source.fail(name, fmt::format("{0} is one number, so this term would be zero. For a product, "
                                    "write {0}*{1}{2}",
                                    split.stem, field, name.word.substr(split.stem.size())));
    if (split.by_t > 0)
      source.fail(name, fmt::format("only the field has a time derivative. Write that of {} out, "
                                    "or define it",
                                    split.stem));
    return differentiated(*of_users_name(split.stem, name, source), split.by_x);
  }
  std::vector<std::string> known = names_->all();
  std::erase_if(known, [&](const std::string& one) { return !names_->meaning_of(one); });
  known.insert(known.end(), dialect_.field.begin(), dialect_.field.end());
  known.insert(known.end(), {"x", "t", "pi"});
  const std::string_view text = source.parsed->text;
  if (name.word == "x" || name.word == "t" || is_site)
    source.fail(name, "this must be one number, and cannot vary with " + name.word);
  source.fail(
      name, explain_unknown_name(name.word, text.substr(name.at + name.word.size()), field, known));
}

}  // namespace compacton::language
