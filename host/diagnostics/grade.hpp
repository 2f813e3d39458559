// Whether a completed run can be used, from its series. docs/quality.md gives the criteria.
#pragma once

#include "compacton/result.hpp"
#include "host/model/model.hpp"

namespace compacton {

/// Of an error over the height: from here on a run is not good.
inline constexpr double marginal_error = 0.03;

/// A series without estimates of its error can show trouble, but not that a run is good.
Grade grade_of(const Equation& equation, const NumberTable& series);

/// The grade, lowered where reruns show more than the series did.
Grade with_verification(Grade grade, const Verification& found, double t_end);

}  // namespace compacton
