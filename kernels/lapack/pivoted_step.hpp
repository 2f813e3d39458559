// The last word on a step that a backend could not take: Newton from the old state, with pivoting.
#pragma once

#include "compacton/result.hpp"
#include "kernels/backend.hpp"

namespace compacton::kernels::lapack {

struct StepVerdict {
  Cause cause;         ///< `none` if the step was taken.
  std::int64_t point;  ///< Where it failed.
};

/// Advances `state` by one step, or leaves its good levels as they are and says why not.
StepVerdict pivoted_step(const RunCoefficients& run, RunState& state,
                         StageValues* stages = nullptr);

/// The memory that such a step needs while it lasts.
std::int64_t pivoted_step_bytes(const RunCoefficients& run);

}  // namespace compacton::kernels::lapack
