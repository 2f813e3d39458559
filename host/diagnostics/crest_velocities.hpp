// The velocities of crests, which let a track count the laps between its samples.
#pragma once

#include <span>
#include <vector>

#include "host/diagnostics/error_gauge.hpp"
#include "host/diagnostics/landing.hpp"
#include "host/diagnostics/peaks.hpp"

namespace compacton {

/// Of the crests that were seen `now`, which are the last sightings. `levels` are the run's, newest
/// first. Where they hold no step, or one that is too long, this takes a step ahead of its own.
void measure_velocities(const Model& model, const Landing& landing, const TimeLevel& now,
                        std::span<const TimeLevel> levels, std::span<Sighting> sightings);

}  // namespace compacton
