// A text taken apart, while its names are still only names. One parse serves a whole sweep.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace compacton::language {

struct Syntax {
  enum class Kind {
    number,
    name,
    call,
    subscript,
    site,
    negation,
    power,
    chain,
    comparison,
    logic,
    sides
  };

  Kind kind;
  std::size_t at;
  std::string word = {};  ///< Digits, a name, a function, a subscript's letters, or a site's shift.
  std::vector<Syntax> parts = {};
  std::string sign = {};  ///< Of the operator before it, in a chain, a comparison or logic.
};

/// Among a text's names, it stands for any site, such as [n+1].
inline constexpr std::string_view site_mark = "[n]";

struct ParsedText {
  std::string text;
  Syntax root;
  std::vector<std::string> names;  ///< Of values, each once. A subscripted bracket counts as _x.
  std::vector<Syntax> later_equations;   ///< Each follows a semicolon.
  std::vector<std::string> timed_names;  ///< Those in a bracket that has a subscript t.
  bool has_chain = false;                ///< Of comparisons, such as 25 < x < 35.
};

/// An equation may have two sides, and others may follow it.
enum class TextKind { formula, equation };

/// Throws InputError that points at the mistake.
std::shared_ptr<const ParsedText> parse(std::string_view text, const std::string& place,
                                        TextKind kind = TextKind::formula);

/// None if the text is no formula.
std::vector<std::string> names_used_by(std::string_view text, TextKind kind = TextKind::formula);

/// A name such as u_xxt or u_3x, as its stem and its derivatives.
struct Subscripted {
  std::string stem;
  int by_x = 0, by_t = 0;
};
/// All of it is the stem unless it ends in a subscript.
Subscripted split_subscript(const std::string& name);

}  // namespace compacton::language
