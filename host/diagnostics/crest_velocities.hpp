// The velocities of crests, which let a track count the laps between its samples.
#pragma once

#include <span>
#include <vector>

#include "host/diagnostics/error_gauge.hpp"
#include "host/diagnostics/landing.hpp"
#include "host/diagnostics/peaks.hpp"

namespace compacton {

/// Of the crests that were seen at time t, which are the last. `levels` are newest first.
void measure_velocities(const Model& model, double t, std::span<const TimeLevel> levels,
                        std::vector<Sighting>& sightings);

/// No step lies behind the first sample, so this takes one ahead of it.
void measure_first_velocities(const Model& model, const Landing& landing, const TimeLevel& start,
                              std::vector<Sighting>& sightings);

}  // namespace compacton
