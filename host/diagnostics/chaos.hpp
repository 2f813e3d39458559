// Tells chaos from other causes of a large error, by running two copies of the run side by side.
#pragma once

#include <atomic>

#include "host/model/run_spec.hpp"

namespace compacton {

/// An unstable state multiplies errors too, but only until it has been left. So both copies get
/// the same large disturbance, and the run is chaotic if a tiny difference between them still grows
/// by `chaotic_sensitivity`. `dt` is the length of their steps. False if `stop` is raised.
bool is_chaotic(const RunSpec& run, double dt, const std::atomic<bool>& stop);

}  // namespace compacton
