// The last word on a step that a backend could not take: Newton from the old state, with pivoting.
#pragma once

#include "kernels/stepping.hpp"

namespace compacton::kernels::lapack {

/// Advances `state` by one step, or leaves its good levels as they are and says why not.
StepVerdict pivoted_step(const RunCoefficients& run, RunState& state,
                         StageValues* stages = nullptr);

/// The memory that such a step needs while it lasts.
std::int64_t pivoted_step_bytes(const RunCoefficients& run);

}  // namespace compacton::kernels::lapack
