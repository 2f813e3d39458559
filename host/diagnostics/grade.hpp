// Whether a completed run can be used, from its series. docs/quality.md gives the criteria.
#pragma once

#include "compacton/result.hpp"
#include "host/model/model.hpp"

namespace compacton {

/// Of an error over the height: from here on a run is not good.
inline constexpr double marginal_error = 0.03;

inline constexpr const char* chaos_reason = "chaos";

/// A series without estimates of its error can show trouble, but not that a run is good.
Grade grade_of(const Equation& equation, const NumberTable& series);

/// Measured errors take the place of the series' estimates, be they larger or smaller.
Grade verified_grade(const Equation& equation, const NumberTable& series,
                     const Verification& found);

}  // namespace compacton
