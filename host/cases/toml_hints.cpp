#include "host/cases/toml_hints.hpp"

#include <algorithm>
#include <vector>

#include <array>
#include "host/input/limits.hpp"
#include "host/input/pattern.hpp"
#include "host/input/refuse.hpp"
#include "host/input/words.hpp"

namespace compacton {
namespace {

struct Habit {
  const char* pattern;
  const char* cure;  ///< May use the pattern's groups.
};

constexpr auto habits = std::to_array<Habit>({
    {R"(^%)", "Start a comment with #."},
    {R"(^[[:alnum:]_.]+\s*:)", "Join a key and its value with =."},
    {R"("[^"]*\\)", "Write a path with / or in 'single quotes', since \\ starts an escape."},
    {R"([=,[]\s*([-+]?)\.([0-9]+))", "TOML needs a digit before the point: write {1}0.{2}."},
    {R"([=,[]\s*([-+]?[0-9]+)\.([^0-9]|$))", "TOML needs a digit after the point: write {1}.0."},
    {R"([=,[]\s*([-+]?[0-9.]+)[dD]([-+]?[0-9]+))", "TOML has no Fortran exponent: write {1}e{2}."},
    {R"(=\s*([-+]?[0-9]+),([0-9]+([eE][-+]?[0-9]+)?)$)",
     "Write a decimal point, {1}.{2}, or a list in brackets, [{1}, {2}]."},
    {R"(;\s*(%.*)?$)", "Drop the semicolon, and start a comment with #."},
    {R"(=\s*\[[^],]*[0-9"]\s+[0-9"])", "Separate the values of a list with commas."},
    {R"(=\s*([^"'[{(]+,[^()]*)$)", "Put a list in brackets: [{1}]."},
    {R"(=\s*([^"'[{[:space:]].*[^0-9.].*|[A-Za-z].*|[0-9]+[^0-9.].*)$)",
     "Put a name or an expression in quotes: \"{1}\"."},
});

std::string_view line_of(std::string_view text, std::size_t line) {
  for (; line > 1 && text.find('\n') != std::string_view::npos; --line) {
    text.remove_prefix(text.find('\n') + 1);
  }
  return text.substr(0, text.find('\n'));
}

/// The length of the string or comment that `text` starts with, or 0.
std::size_t literal_length(std::string_view text) {
  if (text[0] == '#') return std::min(text.find('\n'), text.size());
  if (text[0] != '"' && text[0] != '\'') return 0;
  const std::string triple(3, text[0]);
  const std::string_view quote = text.substr(0, text.starts_with(triple) ? 3 : 1);
  std::size_t end = quote.size();
  while (end < text.size() && !text.substr(end).starts_with(quote)) {
    if (quote.size() == 1 && text[end] == '\n') return end;
    end += text[0] == '"' && text[end] == '\\' ? 2 : 1;
  }
  end = std::min(end + quote.size(), text.size());
  while (quote.size() == 3 && end < text.size() && text[end] == text[0]) ++end;
  return end;
}

}  // namespace

void screen_toml(std::string_view text, const std::string& file) {
  int depth = 0;
  int dots = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (const std::size_t skipped = literal_length(text.substr(i)); skipped > 0) {
      i += skipped - 1;
      continue;
    }
    const auto place = [&] {
      return fmt::format("{}:{}", file, 1 + std::count(text.begin(), text.begin() + i, '\n'));
    };
    const char letter = text[i];
    if (letter == '[' || letter == '{') ++depth;
    if (letter == ']' || letter == '}') --depth;
    if (letter == '.') ++dots;
    if (letter == ',' || letter == '=' || letter == '\n') dots = 0;
    if (std::max(depth, dots) > limits::nesting) {
      refuse(place(), "keys or brackets nest deeper than {}", limits::nesting);
    }
    if (static_cast<unsigned char>(letter) >= 0x80) {
      refuse(place(),
             "{} starts with a letter that TOML allows only inside quotes. Use plain spaces, "
             "straight quotes and \"-\", and spell Greek letters out.",
             shown(line_of(text.substr(i), 1)));
    }
  }
}

std::string explain_toml_error(std::string_view text, std::size_t line, std::string_view cause) {
  const std::string_view whole = line_of(text, line).substr(0, 200);
  const std::string code(trimmed(whole.substr(0, whole.find('#'))));
  const std::string opening = shown(code) + " is not valid TOML. ";
  for (const Habit& habit : habits) {
    if (cause.find("redefine") != std::string_view::npos) break;
    if (std::optional<Pattern::Groups> groups = Pattern(habit.pattern).find(code)) {
      groups->resize(3);
      return opening + fmt::format(fmt::runtime(habit.cure), "", (*groups)[1], (*groups)[2]);
    }
  }
  return opening + std::string(cause);
}

}  // namespace compacton
