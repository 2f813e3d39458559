// How far collisions have moved each peak.
#pragma once

#include <vector>

#include "host/diagnostics/track.hpp"

namespace compacton {

struct PhaseShift {
  double value = not_applicable;
  /// From the pull of other waves and the ripple under this one, but not from the grid or the step.
  double error = not_applicable;
};

/// Gives a pull to each of the peaks of one time.
void measure_pulls(std::vector<Fix>& fixes, const Model& model);

/// By track and fix: the gaps between the outgoing and incoming straight tracks, each at the time
/// of its collision, added up. NaN where the peak is not in free flight.
std::vector<std::vector<PhaseShift>> phase_shifts(const std::vector<Track>& tracks,
                                                  const Model& model);

}  // namespace compacton
