// Reads a saved field, or a user's profile in text, NumPy's or MATLAB's files.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "compacton/case.hpp"

namespace compacton {

struct TimedSamples {
  double t = 0;
  Samples samples;
  std::string doubt = {};  ///< A guess that was made in reading it, for a warning.
};

/// One entry per snapshot, in file order, and at least one. Every number is finite. A
/// profile of u alone has no x.
std::vector<TimedSamples> parse_field(std::string_view bytes, const std::string& file);

}  // namespace compacton
