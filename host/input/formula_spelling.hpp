// Rewrites what users of Python, MATLAB and Fortran write into what muParser reads as they mean it.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace compacton {

struct SpelledFormula {
  std::string text;
  bool has_chain = false;  ///< Of comparisons, such as 25 < x < 35.
};

/// Throws InputError for text that muParser would misread.
SpelledFormula spell_formula(std::string_view text, std::string_view place);

/// With signs from other languages and from typography written as ours.
std::string with_plain_operators(std::string_view text);

/// The names and numbers in a formula.
std::vector<std::string> words_in(std::string_view text);
std::string with_words_replaced(std::string_view text,
                                const std::function<std::string(const std::string&)>& replace);

}  // namespace compacton
