#include "host/language/syntax.hpp"

#include <algorithm>
#include <map>
#include <span>
#include <utility>

#include "host/input/limits.hpp"
#include "host/input/pattern.hpp"
#include "host/input/refuse.hpp"
#include "host/language/grammar.hpp"
#include "host/language/mistakes.hpp"
#include "host/language/spelling.hpp"

namespace compacton::language {
namespace {

namespace peg = tao::pegtl;
using Match = peg::parse_tree::node;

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

/// Without a lone =, the first == outside brackets parts the sides, as in Mathematica.
void read_double_equals(std::string& text, std::size_t start) {
  const std::size_t end = std::min(text.size(), text.find(';', start));
  std::size_t first = std::string::npos;
  int depth = 0;
  for (std::size_t at = start + 1; at < end; ++at) {
    depth += text[at - 1] == '(' ? 1 : text[at - 1] == ')' ? -1 : 0;
    if (text[at] != '=' || std::string_view("<>!=").find(text[at - 1]) < 4) continue;
    if (text[at + 1] != '=') return;
    if (depth == 0) first = std::min(first, at);
  }
  if (first != std::string::npos) text[first + 1] = ' ';
}

class Parser {
 public:
  Parser(std::string_view text, const std::string& place, TextKind kind) : place_(&place) {
    parsed_.text = with_plain_operators(text);
    check_size();
    for (std::size_t at = 0; kind == TextKind::equation && at < parsed_.text.size(); ++at) {
      if (at == 0 || parsed_.text[at - 1] == ';') read_double_equals(parsed_.text, at);
    }
    peg::memory_input input(parsed_.text, "");
    try {
      const auto tree =
          peg::parse_tree::parse<grammar::Text, grammar::Selector, peg::nothing, Raising>(input);
      parsed_.root = syntax_of(*tree->children[0]);
      parsed_.later_equations = parts_of(*tree, 1);
    } catch (const SyntaxError& error) {
      fail(error.at, explain_syntax(parsed_.text, error.at, error.lacking));
    }
    if (kind == TextKind::formula && !parsed_.later_equations.empty())
      fail(parsed_.text.find(';'),
           "a semicolon joins equations. Each field's formula has a key of its own");
    if (kind == TextKind::formula && parsed_.root.kind == Syntax::Kind::sides)
      fail(parsed_.text.rfind('=', parsed_.root.parts[1].at),
           "a formula has no =, and assigns nothing. Write the right-hand side alone, or == to "
           "compare");
  }

  ParsedText take() { return std::move(parsed_); }

 private:
  using Kind = Syntax::Kind;

  [[noreturn]] void fail(std::size_t at, const std::string& cause) const {
    point_at(parsed_.text, at, *place_, cause);
  }

  void check_size() const {
    const std::string& text = parsed_.text;
    if (text.size() > limits::formula_length)
      refuse(*place_, "the formula is longer than {} characters", limits::formula_length);
    int depth = 0;
    for (std::size_t at = 0; at < text.size(); ++at) {
      depth += text[at] == '(' ? 1 : text[at] == ')' ? -1 : 0;
      if (depth > limits::nesting)
        fail(at, fmt::format("brackets nest deeper than {}", limits::nesting));
    }
    // These can nest without brackets.
    if (std::ranges::count(text, '?') + std::ranges::count(text, '|') > limits::choices)
      refuse(*place_, "the formula has more than {} of | and ?", limits::choices);
  }

  void note_name(const std::string& name) {
    if (std::ranges::count(parsed_.names, name) == 0) parsed_.names.push_back(name);
  }

  std::vector<Syntax> parts_of(const Match& match, std::size_t first = 0) {
    std::vector<Syntax> parts;
    for (std::size_t k = first; k < match.children.size(); ++k)
      parts.push_back(syntax_of(*match.children[k]));
    return parts;
  }

  std::size_t start_of(const Match& match) const {
    return match.m_begin.data - parsed_.text.data();
  }

  Syntax syntax_of(const Match& match) {
    const std::size_t at = start_of(match);
    if (match.is_type<grammar::Number>()) return {Kind::number, at, match.string()};
    if (match.is_type<grammar::Name>()) {
      note_name(match.string());
      return {Kind::name, at, match.string()};
    }
    if (match.is_type<grammar::Call>())
      return {Kind::call, at, match.children[0]->string(), parts_of(match, 1)};
    if (match.is_type<grammar::Size>()) return {Kind::call, at, "abs", parts_of(match)};
    if (match.is_type<grammar::Choice>() || match.is_type<grammar::Barred>())
      return {Kind::call, at, "where", parts_of(match)};
    if (match.is_type<grammar::Equation>()) {
      return match.children.size() == 1 ? syntax_of(*match.children[0])
                                        : Syntax{Kind::sides, at, "", parts_of(match)};
    }
    if (match.is_type<grammar::Differentiated>()) return of_subscripts(match);
    if (match.is_type<grammar::Power>()) return of_powers(match);
    if (match.is_type<grammar::Signed>() || match.is_type<grammar::Exponent>())
      return with_signs(match, syntax_of(*match.children.back()));
    return of_chain(match);
  }

  static Syntax around(Kind kind, std::size_t at, std::string word, Syntax inner) {
    Syntax outer{kind, at, std::move(word)};
    outer.parts.push_back(std::move(inner));
    return outer;
  }

  Syntax with_signs(const Match& match, Syntax operand) const {
    const auto minuses = std::count_if(match.children.begin(), match.children.end() - 1,
                                       [](const auto& sign) { return sign->string_view() == "-"; });
    return minuses % 2 == 0 ? std::move(operand)
                            : around(Kind::negation, start_of(match), "", std::move(operand));
  }

  /// a^-b^c is a^(-(b^c)).
  Syntax of_powers(const Match& match, std::size_t index = 0) {
    const Match& own = *match.children[index];
    if (index > limits::nesting)
      fail(start_of(own), fmt::format("powers nest deeper than {}", limits::nesting));
    const bool is_signed = index > 0 && own.is_type<grammar::Exponent>();
    Syntax value = syntax_of(is_signed ? *own.children.back() : own);
    if (index + 1 < match.children.size()) {
      value = around(Kind::power, start_of(own), "", std::move(value));
      value.parts.push_back(of_powers(match, index + 1));
    }
    return is_signed ? with_signs(own, std::move(value)) : std::move(value);
  }

  Syntax of_subscripts(const Match& match) {
    if (match.children.size() > limits::nesting)
      fail(start_of(match), fmt::format("subscripts nest deeper than {}", limits::nesting));
    Syntax value = syntax_of(*match.children[0]);
    for (const auto& suffix : std::span(match.children).subspan(1)) {
      const bool is_site = suffix->is_type<grammar::Site>();
      value =
          around(is_site ? Kind::site : Kind::subscript, start_of(match),
                 is_site ? shift_in(*suffix, match) : letters_in(*suffix, match), std::move(value));
    }
    return value;
  }

  std::string shift_in(const Match& site, const Match& match) {
    static const Pattern neighbour(R"(^\[(n|n([-+][0-9]{1,6})|([-+]?[0-9]{1,6})\+n)\]$)");
    std::string text = site.string();
    std::erase_if(text, [](unsigned char letter) { return std::isspace(letter) != 0; });
    const std::optional<Pattern::Groups> found = neighbour.find(text);
    if (!found || match.children[0]->is_type<grammar::Number>())
      fail(start_of(site),
           explain_site(parsed_.text.substr(start_of(match), start_of(site) - start_of(match)),
                        text));
    note_name(std::string(site_mark));
    return (*found)[1] == "n" ? "0" : (*found)[2] + (*found)[3];
  }

  std::string letters_in(const Match& suffix, const Match& match) {
    const Subscripted subscript = split_subscript("bracket" + suffix.string());
    const std::size_t at = start_of(suffix);
    if (match.children[0]->is_type<grammar::Number>())
      fail(at, "a subscript differentiates u or a bracket, as in (u^2)_x");
    if (subscript.stem != "bracket") fail(at, "a bracket takes a subscript of x's and t's");
    note_name("_x");
    if (subscript.by_t > 0) note_timed_names(*match.children[0]);
    return std::string(subscript.by_t, 't') + std::string(subscript.by_x, 'x');
  }

  void note_timed_names(const Match& match) {
    if (match.is_type<grammar::Name>()) parsed_.timed_names.push_back(match.string());
    for (std::size_t k = match.is_type<grammar::Call>() ? 1 : 0; k < match.children.size(); ++k)
      note_timed_names(*match.children[k]);
  }

  Syntax of_chain(const Match& match) {
    const bool is_logic = match.is_type<grammar::All>() || match.is_type<grammar::Any>();
    Syntax chain{is_logic                               ? Kind::logic
                 : match.is_type<grammar::Comparison>() ? Kind::comparison
                                                        : Kind::chain,
                 start_of(match), match.is_type<grammar::All>() ? "&&" : "||"};
    for (std::size_t k = 0; k < match.children.size(); k += 2) {
      chain.parts.push_back(syntax_of(*match.children[k]));
      chain.parts.back().sign = k > 0 ? match.children[k - 1]->string() : "";
    }
    if (chain.kind == Kind::comparison && chain.parts.size() > 2) parsed_.has_chain = true;
    return chain;
  }

  const std::string* place_;
  ParsedText parsed_{};
};

}  // namespace

std::shared_ptr<const ParsedText> parse(std::string_view text, const std::string& place,
                                        TextKind kind) {
  constexpr std::size_t most_kept = 4 * limits::keys;
  thread_local std::map<std::pair<std::string, TextKind>, std::shared_ptr<const ParsedText>> kept;
  std::pair key(std::string(text), kind);
  if (const auto found = kept.find(key); found != kept.end()) return found->second;
  auto parsed = std::make_shared<const ParsedText>(Parser(text, place, kind).take());
  if (kept.size() >= most_kept) kept.clear();
  return kept[std::move(key)] = std::move(parsed);
}

std::vector<std::string> names_used_by(std::string_view text, TextKind kind) {
  try {
    std::vector<std::string> names = parse(text, "", kind)->names;
    std::erase(names, "pi");
    return names;
  } catch (const InputError&) {
    return {};
  }
}

Subscripted split_subscript(const std::string& name) {
  const std::size_t mark = name.rfind('_');
  if (mark == std::string::npos || mark == 0 || !(name.ends_with('x') || name.ends_with('t')))
    return {name};
  Subscripted split{name.substr(0, mark)};
  int count = 0;
  for (const char letter : name.substr(mark + 1)) {
    if (letter >= '1' && letter <= '9' && count == 0) {
      count = letter - '0';
    } else if (letter == 'x' || letter == 't') {
      (letter == 'x' ? split.by_x : split.by_t) += std::max(1, std::exchange(count, 0));
    } else {
      return {name};
    }
  }
  return split;
}

}  // namespace compacton::language
