// Follows peaks through time, and through collisions.
#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "host/diagnostics/peaks.hpp"

namespace compacton {

inline constexpr auto peak_columns = std::to_array<std::string_view>(
    {"t", "peak", "height", "position", "speed", "free", "shift", "height_change"});

/// `sightings` are in time order. Peaks are numbered from 1, by first sighting and then by height.
NumberTable track_peaks(const std::vector<Sighting>& sightings, const Model& model);

}  // namespace compacton
