// Rewrites what users of Python, MATLAB and Fortran write into what muParser reads as they mean it.
#pragma once

#include <string>
#include <string_view>

namespace compacton {

struct SpelledFormula {
  std::string text;
  bool has_chain = false;  ///< Of comparisons, such as 25 < x < 35.
};

/// Throws InputError for text that muParser would misread.
SpelledFormula spell_formula(std::string_view text, std::string_view place);

}  // namespace compacton
