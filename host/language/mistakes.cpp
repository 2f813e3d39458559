#include "host/language/mistakes.hpp"

#include <algorithm>

#include "host/algebra/functions.hpp"
#include "host/input/pattern.hpp"
#include "host/input/refuse.hpp"
#include "host/input/words.hpp"
#include "host/language/syntax.hpp"

namespace compacton::language {
namespace {

constexpr const char* how_to_differentiate =
    "write a derivative with a subscript, as in u_t, u_x or (u^2)_xxx";
constexpr const char* round_brackets = "write round brackets, and derivatives as u_x";

bool is_function(std::string_view name) {
  const algebra::Function* function = algebra::find_function(name);
  return function != nullptr && function->is_listed;
}

bool has_only(std::string_view word, std::string_view letters) {
  return !word.empty() && word.find_first_not_of(letters) == std::string_view::npos;
}

/// Two operands meet at `at`.
std::string explain_missing_operator(std::string_view text, std::size_t at) {
  static const Pattern last_operand(R"re((([A-Za-z0-9_.]|[0-9.][eEdD][-+][0-9]|\^-?)+|.)$)re");
  static const Pattern next_operand(R"re(^(([0-9.][eEdD][-+][0-9]|[A-Za-z0-9_.]|\^-?)+|.))re");
  constexpr std::size_t longest = 200;
  const std::string_view earlier = trimmed(text.substr(0, at));
  const auto match = [](const Pattern& pattern, std::string_view part) {
    return pattern.find(part).value_or(Pattern::Groups(1))[0];
  };
  const std::string before =
      match(last_operand, earlier.substr(earlier.size() - std::min(earlier.size(), longest)));
  const std::string after = match(next_operand, text.substr(at, longest));
  if (after == "if" || after == "else" || before == "if") return "a choice reads CONDITION ? A : B";
  if (before == "not")
    return "there is no `not`. Reverse the comparison, or write (CONDITION) == 0";
  const std::string base = before.substr(0, before.find('^'));
  if (is_function(base))
    return fmt::format("a function's argument follows it in brackets, as in {0}(x) or {0}(x)^2",
                       base);
  if (has_only(before, "0123456789.") && has_only(after, "0123456789."))
    return "two numbers meet here. Write a number without spaces";
  if ((base == "d" || base == "D" || base == "dx" || base == "dt") && before != base)
    return how_to_differentiate;
  const bool may_be_subscript = before.ends_with(')') || before.find('_') != std::string::npos;
  if (may_be_subscript && has_only(after, "xt"))
    return "a derivative needs a _, as in (u^2)_x or u_xx, and a product needs a *";
  if (after == "dx" || after == "dt") return "an operator is missing here";
  return fmt::format("a product needs a *. Write {}*{}", before, after);
}

/// Leibniz's or another system's way to write a derivative.
bool looks_like_derivative(const std::string& name, std::string_view after,
                           const std::string& field) {
  static const Pattern leibniz(R"(^ *(\^ *[0-9]+)? *[A-Za-z]* */ *\(?(d|partial_?)[xt])");
  return ((name.starts_with('d') || name.starts_with("partial")) && leibniz.find(after)) ||
         name.starts_with("partial") || name == "D" + field ||
         (name.starts_with("d" + field + "d") && has_only(name.substr(field.size() + 2), "xt"));
}

}  // namespace

void point_at(std::string_view text, std::size_t at, const std::string& place,
              const std::string& cause) {
  constexpr std::size_t around = 45;
  const auto is_continuation = [](char letter) { return (letter & 0xc0) == 0x80; };
  std::size_t first = at > around ? at - around : 0;
  std::size_t end = std::min(text.size(), at + around);
  while (first < at && is_continuation(text[first])) ++first;
  while (end < text.size() && is_continuation(text[end])) ++end;
  std::string line(text.substr(first, end - first));
  std::ranges::replace_if(
      line, [](unsigned char letter) { return letter < ' '; }, ' ');
  refuse(place, "{}{}\n    {}\n    {}^", cause, cause.ends_with('.') ? "" : ":", line,
         std::string(at - first, ' '));
}

std::string explain_syntax(std::string_view text, std::size_t at, Lacking lacking) {
  const unsigned char next = at < text.size() ? text[at] : ' ';
  if (next == '[' && text.find(']', at) == std::string_view::npos) return "a closing ] is missing";
  if (next == '[' || next == '{') return round_brackets;
  if (next == '"') return "a formula holds no quotation mark";
  if (next > '~' || next == '\\')
    return "this letter is not understood. Write derivatives as u_x or (u^2)_xxx, and names in "
           "plain letters";
  if (lacking == Lacking::operand) {
    const bool follows_bars =
        trimmed(text.substr(0, at)).ends_with('|') && std::ranges::count(text, '|') > 1;
    return follows_bars ? product_of_bars : "a number, a name or a bracket is missing here";
  }
  if (std::isalnum(next) != 0 || next == '(') return explain_missing_operator(text, at);
  if (next == '\'') return how_to_differentiate;
  if (next == '_') return "a subscript follows u or a bracket directly, as in (u^2)_x";
  if (lacking == Lacking::closing)
    return next == '=' && std::ranges::count(text, '(') == std::ranges::count(text, ')')
               ? "to compare, write =="
               : "a closing bracket is missing. Write )";
  if (lacking == Lacking::bar) return "a closing | is missing";
  if (lacking == Lacking::colon) return "a choice reads CONDITION ? A : B";
  return next == ')'   ? "this bracket was never opened"
         : next == '=' ? "an equation has one ="
         : next == ',' ? "it has a comma outside brackets. Write decimals with a point"
                       : "this is not understood";
}

std::string explain_site(std::string_view owner, std::string_view brackets) {
  static const Pattern fixed(R"(^\[[-+]?[0-9]+\]$)");
  static const Pattern other_index(R"(^\[[i-mN]([-+][0-9]+)?\]$)");
  static const Pattern with_n("[^A-Za-z_]n[^A-Za-z0-9_]");
  const bool may_have_sites =
      !is_function(lower_case(trimmed(owner))) && !has_only(trimmed(owner), "0123456789.");
  if (may_have_sites && fixed.find(brackets))
    return "a site is counted from n, as in u[n+1]. For a term at one site, multiply it by "
           "(n == 5), and to measure there write at(5, u)";
  if (may_have_sites && other_index.find(brackets)) return "the site is called n, as in u[n+1]";
  if (may_have_sites && with_n.find(brackets))
    return "a neighbour is n plus or minus a whole number, as in u[n+1] or u[n-2]";
  return round_brackets;
}

std::string explain_unknown_name(const std::string& name, std::string_view after,
                                 const std::string& field, const std::vector<std::string>& known) {
  if (is_function(name)) return fmt::format("a function needs brackets, as in {}(x)", name);
  if (name == "e" && trimmed(after).starts_with('^')) return "for a power of e, write exp(...)";
  if (!field.empty()) {
    if (looks_like_derivative(name, after, field)) return how_to_differentiate;
    if (name != field && lower_case(name) == lower_case(field))
      return "letter case matters, and the field is " + field;
    if (name.starts_with(field) && has_only(name.substr(field.size()), "xt"))
      return fmt::format("for a derivative write {0}_{1}, and for a product {0}*{1}", field,
                         name.substr(field.size()));
    if (name.starts_with(field + "_") && name.find(field, field.size()) == std::string::npos)
      return fmt::format("{0} is differentiated by x and t alone, as in {0}_xx", field);
  }
  const auto is_known = [&](const std::string& part) {
    return std::ranges::count(known, split_subscript(part).stem) > 0;
  };
  for (std::size_t at = 1; at < name.size(); ++at) {
    if (is_known(name.substr(0, at)) && is_known(name.substr(at)))
      return fmt::format("{} is not known. If it is a product, it needs a *. Write {}*{}", name,
                         name.substr(0, at), name.substr(at));
  }
  const std::string stem = split_subscript(name).stem;
  const std::string near = suggestion(stem, known);
  const std::string start =
      fmt::format("it uses the unknown name {}. {}", shown(stem),
                  near.starts_with("Did") ? near.substr(0, near.find('?') + 1) + " " : "");
  if (stem == "u" && field.empty()) return "this formula cannot use u";
  if (stem == "u") return fmt::format("the field is {}, and u is not among the fields", field);
  return start +
         (stem == "i"   ? "This must be real. For a constant of this name"
          : stem == "j" ? "The imaginary unit is i. For a constant of this name"
                        : "To give it a value") +
         fmt::format(", write define.{} = ...", stem);
}

std::string explain_unknown_function(const std::string& name, bool is_value, bool may_be_factor) {
  static const Pattern derivative("^([dD]_?(x+|t+|dx|dt)?|[dD]iff|Derivative|grad|partial.*)$");
  if (derivative.find(name))
    return fmt::format("{} is no function. To differentiate, write a subscript, as in (u^2)_x{}",
                       name, is_value ? ". A product needs a *" : "");
  if (is_value && may_be_factor)
    return fmt::format("{0} is no function. For a product, write {0}*(...)", name);
  if (is_value)
    return fmt::format(
        "{0} is no function, and takes no argument. Write {0} alone for its value here and now. "
        "A product needs a *",
        name);
  std::vector<std::string> listed = names_in(algebra::functions());
  std::erase_if(listed, [](const std::string& one) { return !is_function(one); });
  std::ranges::sort(listed);
  return fmt::format("{} is not known, and the functions are {}", shown(name), joined(listed));
}

}  // namespace compacton::language
