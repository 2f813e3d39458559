// How far collisions have moved each peak.
#pragma once

#include <vector>

#include "host/diagnostics/track.hpp"

namespace compacton {

/// By track and fix: the gaps between the outgoing and incoming straight tracks, each at the time
/// of its collision, added up. NaN where the peak is not in free flight.
std::vector<std::vector<double>> phase_shifts(const std::vector<Track>& tracks, const Model& model);

}  // namespace compacton
