// Reads a saved field, or a user's profile with the columns x and u.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "compacton/case.hpp"

namespace compacton {

struct TimedSamples {
  double t = 0;
  Samples samples;
};

/// One entry per snapshot, in file order, and at least one. Every number is finite.
std::vector<TimedSamples> parse_field(std::string_view bytes, const std::string& file);

}  // namespace compacton
