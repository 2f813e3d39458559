// Signs from Python, MATLAB, Fortran, LaTeX and typography, written as ours.
#pragma once

#include <string>
#include <string_view>

namespace compacton::language {

/// Run ids depend on this.
std::string with_plain_operators(std::string_view text);

}  // namespace compacton::language
