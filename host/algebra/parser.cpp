#include "host/algebra/parser.hpp"

#include <algorithm>
#include <map>
#include <numbers>

#include "host/algebra/calculus.hpp"
#include "host/algebra/functions.hpp"
#include "host/algebra/grammar.hpp"
#include "host/input/formula_spelling.hpp"
#include "host/input/limits.hpp"
#include "host/input/number.hpp"
#include "host/input/refuse.hpp"
#include "host/input/words.hpp"

namespace compacton::algebra {
namespace {

namespace peg = tao::pegtl;
using Node = peg::parse_tree::node;

enum class Lacking { operand, closing, bar, colon, end };

struct SyntaxError {
  std::size_t at;
  Lacking lacking;
};

template <class Rule>
struct Raising : peg::normal<Rule> {
  template <class Input, class... States>
  [[noreturn]] static void raise(const Input& input, States&&... /*states*/) {
    using std::is_same_v;
    // NOLINTNEXTLINE(bugprone-std-exception-baseclass): it never leaves this file.
    throw SyntaxError{input.byte(), is_same_v<Rule, grammar::Operand>      ? Lacking::operand
                                    : is_same_v<Rule, grammar::Closing>    ? Lacking::closing
                                    : is_same_v<Rule, grammar::ClosingBar> ? Lacking::bar
                                    : is_same_v<Rule, grammar::Colon>      ? Lacking::colon
                                                                           : Lacking::end};
  }
};

/// What the texts of one equation share.
struct Context {
  Names* names;
  std::string_view kind;  ///< "an equation" or "a formula".
  bool has_sides;
  std::map<std::string, Expression> known = {};
  std::vector<std::string> open = {};
};

class Reader {
 public:
  Reader(std::string_view text, std::string place, Context& context)
      : text_(with_plain_operators(text)), place_(std::move(place)), context_(&context) {}

  Expression read() {
    check_size();
    peg::memory_input input(text_, "");
    try {
      return value_of(
          *peg::parse_tree::parse<grammar::Equation, grammar::Selector, peg::nothing, Raising>(
               input)
               ->children[0]);
    } catch (const SyntaxError& error) {
      fail(error.at, explanation_of(error));
    }
  }

 private:
  void check_size() const {
    if (text_.size() > limits::formula_length)
      refuse(place_, "is longer than {} characters", limits::formula_length);
    int depth = 0;
    for (std::size_t at = 0; at < text_.size(); ++at) {
      depth += text_[at] == '(' ? 1 : text_[at] == ')' ? -1 : 0;
      if (depth > limits::nesting)
        fail(at, fmt::format("brackets nest deeper than {}", limits::nesting));
    }
    // These can nest without brackets.
    if (std::count(text_.begin(), text_.end(), '|') + std::count(text_.begin(), text_.end(), '?') >
        4 * limits::nesting)
      refuse(place_, "has more than {} of | and ?", 4 * limits::nesting);
  }

  [[noreturn]] void fail(std::size_t at, const std::string& cause) const {
    constexpr std::size_t around = 45;
    const auto is_continuation = [](char letter) { return (letter & 0xc0) == 0x80; };
    std::size_t first = at > around ? at - around : 0;
    std::size_t end = std::min(text_.size(), at + around);
    while (first < at && is_continuation(text_[first])) ++first;
    while (end < text_.size() && is_continuation(text_[end])) ++end;
    std::string line = text_.substr(first, end - first);
    std::replace_if(
        line.begin(), line.end(), [](unsigned char letter) { return letter < ' '; }, ' ');
    refuse(place_, "{}{}\n    {}\n    {}^", cause, cause.ends_with('.') ? "" : ":", line,
           std::string(at - first, ' '));
  }

  std::string explanation_of(const SyntaxError& error) const {
    const unsigned char next = error.at < text_.size() ? text_[error.at] : ' ';
    if (next == '[' || next == '{') return "write round brackets";
    if (next > '~' || next == '\\')
      return "this letter is not understood. Write derivatives as u_x or (u^2)_xxx, and names in "
             "plain letters";
    if (error.lacking == Lacking::operand) return "a number, a name or a bracket is missing here";
    if (std::isalnum(next) != 0 || next == '(') {
      constexpr const char* of_a_word =
          "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.^";
      const std::string before(trimmed(std::string_view(text_).substr(0, error.at)));
      const std::size_t end = std::max(text_.find_first_not_of(of_a_word, error.at), error.at + 1);
      return fmt::format(
          "a product needs a *. Write {}*{}",
          before.substr(std::min(before.find_last_not_of(of_a_word) + 1, before.size() - 1)),
          text_.substr(error.at, end - error.at));
    }
    if (next == '\'') return "write a derivative with a subscript, as in u_x";
    if (next == '^') return "a power of a power needs brackets, as in (u^2)^3";
    if (next == '_') return "a subscript follows u or a bracket directly, as in (u^2)_x";
    if (error.lacking == Lacking::closing) return "a closing bracket is missing. Write )";
    if (error.lacking == Lacking::bar) return "a closing | is missing";
    if (error.lacking == Lacking::colon) return "a choice reads CONDITION ? A : B";
    return next == ')'   ? "this bracket was never opened"
           : next == '=' ? "an equation has one ="
           : next == ',' ? "write decimals with a point"
                         : "this is not understood";
  }

  std::size_t start_of(const Node& node) const { return node.m_begin.data - text_.data(); }

  Expression value_of(const Node& node) {
    if (++depth_ > 8 * limits::nesting) fail(start_of(node), "it nests too deeply");
    try {
      Expression value = of_its_kind(node);
      --depth_;
      return value;
    } catch (const AlgebraError& error) {
      fail(start_of(node), error.what());
    }
  }

  Expression of_its_kind(const Node& node) {
    const auto child = [&](std::size_t k) { return value_of(*node.children[k]); };
    const std::size_t count = node.children.size();
    if (node.is_type<grammar::Number>()) return parse_number(node.string_view()).value_or(HUGE_VAL);
    if (node.is_type<grammar::Name>()) return of_name(node.string(), start_of(node));
    if (node.is_type<grammar::Call>()) return of_call(node);
    if (node.is_type<grammar::Size>()) return call("abs", {child(0)});
    if (node.is_type<grammar::Equation>() || node.is_type<grammar::Power>()) {
      Expression left = child(0);  // First, so that the first mistake is the one reported.
      if (count == 1) return left;
      if (node.is_type<grammar::Equation>() && !context_->has_sides)
        fail(text_.find('='), "a formula has no =. To compare, write ==");
      return node.is_type<grammar::Power>() ? power(left, child(1)) : left - child(1);
    }
    if (node.is_type<grammar::Choice>()) return call("where", {child(0), child(1), child(2)});
    if (node.is_type<grammar::Differentiated>()) return of_subscripts(node);
    if (!node.is_type<grammar::Signed>() && !node.is_type<grammar::Exponent>())
      return of_chain(node);
    const auto minuses = std::count_if(node.children.begin(), node.children.end() - 1,
                                       [](const auto& sign) { return sign->string_view() == "-"; });
    return minuses % 2 == 1 ? -child(count - 1) : child(count - 1);
  }

  static Expression compared(const Expression& a, std::string_view relation, const Expression& b) {
    const Expression above = call("step", {a - b});
    const Expression below = call("step", {b - a});
    if (relation.size() == 1) return relation == ">" ? above : below;
    if (relation == "!=") return above + below;
    return 1.0 - (relation == "<=" ? above : relation == ">=" ? below : above + below);
  }

  Expression of_chain(const Node& node) {
    Expression last = value_of(*node.children[0]);
    Expression result = node.is_type<grammar::Comparison>() ? 1.0 : last;
    for (std::size_t k = 1; k < node.children.size(); k += 2) {
      const std::string_view sign = node.children[k]->string_view();
      const Expression next = value_of(*node.children[k + 1]);
      if (node.is_type<grammar::Sum>()) result += sign == "+" ? next : -next;
      if (node.is_type<grammar::Product>()) result = sign == "*" ? result * next : result / next;
      if (node.is_type<grammar::Comparison>()) result = result * compared(last, sign, next);
      if (node.is_type<grammar::All>()) result = result * next;
      if (node.is_type<grammar::Any>()) result = result + next - result * next;
      last = next;
    }
    return result;
  }

  Expression of_subscripts(const Node& node) {
    Expression value = value_of(*node.children[0]);
    for (std::size_t k = 1; k < node.children.size(); ++k) {
      const std::string_view letters = node.children[k]->string_view().substr(1);
      const std::size_t at = start_of(*node.children[k]);
      if (node.children[0]->is_type<grammar::Number>())
        fail(at, "a subscript differentiates u or a bracket. Write (u^2)_x");
      if (letters.empty() || letters.find_first_not_of('x') != std::string_view::npos)
        fail(at,
             "a bracket takes a subscript of x's alone. Write time derivatives as u_t and u_xxt");
      value = bracket_derivative(value, static_cast<int>(letters.size()));
    }
    return value;
  }

  Expression of_call(const Node& node) {
    const std::string name = node.children[0]->string();
    const auto arguments = [&] {
      Arguments values;
      for (std::size_t k = 1; k < node.children.size(); ++k)
        values.push_back(value_of(*node.children[k]));
      return values;
    };
    if (context_->names->owns_function(name, node.children.size() - 1))
      return context_->names->call_own(name, arguments());
    const Function* function = find_function(name);
    if (function == nullptr) {
      const bool is_value = name == "u" || name.starts_with("u_") || name == "x" || name == "t" ||
                            name == "pi" || context_->names->meaning_of(name);
      fail(start_of(node),
           is_value ? fmt::format("{0} is no function. For a product, write {0}*(...)", name)
                    : fmt::format("{} has no function {}. {}", context_->kind, shown(name),
                                  without_stop(suggestion(name, names_in(functions())))));
    }
    if (node.children.size() != 1 + function->arity)
      fail(start_of(node), fmt::format("{} takes {} argument{}", name, function->arity,
                                       function->arity > 1 ? "s" : ""));
    return call(*function, arguments());
  }

  static std::string without_stop(std::string sentence) {
    if (sentence.ends_with('.')) sentence.pop_back();
    return sentence;
  }

  Expression of_u(std::string letters, std::size_t at) const {
    const auto times = std::erase(letters, 't');
    if (times > 1)
      fail(at, "the equation must be of first order in time. Write its one-way form, in u_t");
    if (times == 0) {
      if (letters.size() > highest_derivative)
        fail(at, "this is a fifth derivative of u, and five points allow four at most");
      return derivative_of_u(static_cast<int>(letters.size()));
    }
    if (!letters.empty() && letters != "xx") fail(at, "the time derivatives are u_t and u_xxt");
    return letters.empty() ? Symbol::u_t : Symbol::u_xxt;
  }

  std::optional<Expression> of_users_name(const std::string& name, std::size_t at) {
    if (const auto known = context_->known.find(name); known != context_->known.end())
      return known->second;
    const std::optional<Names::Meaning> meaning = context_->names->meaning_of(name);
    if (!meaning) return std::nullopt;
    if (const auto* number = std::get_if<double>(&meaning->value)) return *number;
    std::vector<std::string>& open = context_->open;
    if (std::count(open.begin(), open.end(), name) > 0 || open.size() > limits::nesting)
      fail(at, fmt::format("definitions refer to each other without end: {} -> {}",
                           joined(open, " -> "), name));
    open.push_back(name);
    const Expression value = Reader(to_text(meaning->value), meaning->place, *context_).read();
    open.pop_back();
    return context_->known[name] = value;
  }

  Expression of_name(const std::string& name, std::size_t at) {
    if (name == "x" || name == "t" || name == "u")
      return name == "x" ? Symbol::x : name == "t" ? Symbol::t : Symbol::u;
    if (name == "pi") return std::numbers::pi;
    if (std::optional<Expression> value = of_users_name(name, at)) return *std::move(value);
    const std::size_t mark = name.rfind('_');
    const std::string letters = mark == std::string::npos ? "" : name.substr(mark + 1);
    if (!letters.empty() && letters.find_first_not_of("xt") == std::string::npos) {
      const std::string stem = name.substr(0, mark);
      if (stem == "u") return of_u(letters, at);
      const std::optional<Expression> value =
          letters.find('t') == std::string::npos ? of_users_name(stem, at) : std::nullopt;
      if (value) return bracket_derivative(*value, static_cast<int>(letters.size()));
    }
    const std::size_t second = name.find('u', 1);
    if (second != std::string::npos &&
        (second + 1 == name.size() ? name[0] == 'u' : name[second + 1] == '_'))
      fail(at, fmt::format("a product needs a *. Write {}*{}", name.substr(0, second),
                           name.substr(second)));
    if (name[0] == 'u' && name.find_first_not_of("xt", 1) == std::string::npos)
      fail(at, "write u_" + name.substr(1));
    if (find_function(name) != nullptr)
      fail(at, fmt::format("a function needs brackets. Write {}(u)", name));
    const std::string near = suggestion(name, context_->names->all());
    fail(at, fmt::format("{0} is not known. {1}To give it a value, write define.{0} = ...", name,
                         near.starts_with("Did") ? near.substr(0, near.find('?') + 1) + " " : ""));
  }

  std::string text_, place_;
  Context* context_;
  int depth_ = 0;
};

}  // namespace

Expression parse_equation(std::string_view text, const std::string& place, Names& names) {
  Context context{&names, "an equation", true};
  return Reader(text, place, context).read();
}

Expression parse_formula(std::string_view text, const std::string& place, Names& names) {
  Context context{&names, "a formula", false};
  return Reader(text, place, context).read();
}

}  // namespace compacton::algebra
