// Advances a field on the calling thread, beside the run that a backend is advancing.
#pragma once

#include <vector>

#include "host/diagnostics/landing.hpp"

namespace compacton {

/// The rule itself, unless one of its stages steps backwards. Viscosity makes such a stage unstable
/// at certain lengths of the step, and a side run would blame that on the run.
const TimeRule* forward_rule(const TimeRule* rule);

/// A side run must catch up after so many of the run's steps, or the run could not be interrupted.
std::int64_t most_steps_behind(const Model& model);

/// Between two of the run's own times, in equal steps near the model's dt, or in adaptive ones.
/// False if a step fails, or adaptive steps far outnumber the run's. Then `u` is as it was.
bool advance_aside(Model model, const Landing& landing, double from, double to,
                   std::vector<double>& u);

}  // namespace compacton
