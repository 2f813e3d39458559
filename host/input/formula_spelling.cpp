#include "host/input/formula_spelling.hpp"

#include <cctype>
#include <vector>
#include "host/input/limits.hpp"
#include "host/input/refuse.hpp"
#include "host/input/words.hpp"

namespace compacton {
namespace {

void check_form(const std::string& text, std::string_view place) {
  int depth = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    depth += text[i] == '(' ? 1 : 0;
    depth -= text[i] == ')' ? 1 : 0;
    if (depth > limits::nesting) refuse(place, "brackets nest deeper than {}", limits::nesting);
    if (text[i] == ',' && depth == 0) {
      refuse(place, "{} has a comma outside brackets. Write decimals with a point.", shown(text));
    }
    const bool compares =
        text[i + 1] == '=' || (i > 0 && std::string_view("<>=!").find(text[i - 1]) < 4);
    if (text[i] == '=' && !compares) {
      refuse(place, "{} assigns with \"=\". Write the right-hand side alone.", shown(text));
    }
    if (text[i] == '"') refuse(place, "{} holds a quotation mark", shown(text));
  }
}

bool is_name_letter(unsigned char letter) {
  return std::isalnum(letter) != 0 || letter == '_';
}

/// Reads one level of brackets at a time. Logic binds more loosely than comparisons do.
class LogicSpeller {
 public:
  LogicSpeller(std::string_view text, std::string_view place) : rest_(text), place_(place) {}

  SpelledFormula spell() {
    std::string text = until_bracket();
    return {text.append(rest_), has_chain_};
  }

 private:
  std::string_view take(std::size_t count) {
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(taken.size());
    return taken;
  }

  /// The separator that comes next, as muParser spells it. A word is one only after an operand.
  std::string_view take_separator(std::string_view operand) {
    for (const std::string_view plain : {"&&", "||", ",", "?", ":"}) {
      if (rest_.starts_with(plain)) return take(plain.size());
    }
    if (rest_.starts_with('&') || rest_.starts_with('|')) return take(1) == "&" ? "&&" : "||";
    const std::string_view before = trimmed(operand);
    if (before.empty() ||
        !(is_name_letter(before.back()) || before.back() == ')' || before.back() == '.'))
      return {};
    for (const std::string_view word : {"and", "or"}) {
      if (!rest_.starts_with(word) ||
          (rest_.size() > word.size() && is_name_letter(rest_[word.size()])))
        continue;
      if (!is_name_letter(operand.back()) && operand.back() != '.')
        return take(word.size()) == "and" ? "&&" : "||";
    }
    return {};
  }

  std::string_view take_comparison() {
    for (const std::string_view sign : {"<=", ">=", "==", "!=", "<", ">"}) {
      if (rest_.starts_with(sign)) return take(sign.size());
    }
    return {};
  }

  std::string until_bracket() {
    std::string done;
    std::vector<std::string> links;  // The comparisons of a chain, each with its left operand.
    std::string operand;
    const auto close_chain = [&] {
      if (!links.empty()) links.back() += operand;
      has_chain_ = has_chain_ || links.size() > 1;
      done += links.empty()       ? operand
              : links.size() == 1 ? links[0]
                                  : "((" + joined(links, ") && (") + "))";
      if (done.size() > limits::formula_length)
        refuse(place_, "the formula is too long once its chains of comparisons are written out");
      links.clear();
      operand.clear();
    };
    while (!rest_.empty() && rest_[0] != ')') {
      if (const std::string_view separator = take_separator(operand); !separator.empty()) {
        close_chain();
        done += separator;
      } else if (const std::string_view sign = take_comparison(); !sign.empty()) {
        if (!links.empty()) links.back() += operand;
        links.push_back(operand.append(sign));
        operand.clear();
      } else {
        operand += take(1);
        if (operand.back() != '(') continue;
        operand += until_bracket();
        operand += take(1);
      }
    }
    close_chain();
    return done;
  }

  std::string_view rest_, place_;
  bool has_chain_ = false;
};

}  // namespace

std::string with_plain_operators(std::string_view text) {
  std::string spelled(trimmed(text));
  const std::vector<std::pair<std::string_view, std::string_view>> spellings{
      {"**", "^"},      {".^", "^"},      {".*", "*"},      {"./", "/"},      {"\u2212", "-"},
      {"\u03c0", "pi"}, {"~=", "!="},     {"\u2264", "<="}, {"\u2265", ">="}, {".and.", "&"},
      {".or.", "||"},   {"\u2013", "-"},  {"\u00b7", "*"},  {"\u22c5", "*"},  {"\u00d7", "*"},
      {"\u00b2", "^2"}, {"\u00b3", "^3"}, {"\u00a0", " "}};
  for (const auto& [theirs, ours] : spellings) {
    for (std::size_t at = 0; (at = spelled.find(theirs, at)) != std::string::npos; ++at) {
      spelled.replace(at, theirs.size(), ours);
    }
  }
  // LaTeX's u_{xx}.
  for (std::size_t at = 0; (at = spelled.find("_{", at)) != std::string::npos; ++at) {
    const std::size_t end = spelled.find('}', at);
    if (end != std::string::npos) spelled.erase(end, 1).erase(at + 1, 1);
  }
  return spelled;
}

std::vector<std::string> words_in(std::string_view text) {
  std::vector<std::string> words;
  with_words_replaced(text, [&](const std::string& word) { return words.emplace_back(word); });
  return words;
}

std::string with_words_replaced(std::string_view text,
                                const std::function<std::string(const std::string&)>& replace) {
  std::string result;
  for (std::size_t at = 0; at < text.size();) {
    std::size_t end = at;
    while (end < text.size() &&
           (is_name_letter(text[end]) ||
            (text[end] == '.' && end + 1 < text.size() && is_name_letter(text[end + 1]))))
      ++end;
    result += end > at ? replace(std::string(text.substr(at, end - at))) : std::string(1, text[at]);
    at = std::max(end, at + 1);
  }
  return result;
}

SpelledFormula spell_formula(std::string_view text, std::string_view place) {
  if (text.size() > limits::formula_length) {
    refuse(place, "the formula is longer than {} characters", limits::formula_length);
  }
  const std::string plain = with_plain_operators(text);
  check_form(plain, place);
  return LogicSpeller(plain, place).spell();
}

}  // namespace compacton
