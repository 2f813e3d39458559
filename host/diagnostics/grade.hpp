// Whether a completed run can be used, from its series. docs/quality.md gives the criteria.
#pragma once

#include "compacton/result.hpp"
#include "host/diagnostics/run_columns.hpp"
#include "host/model/model.hpp"

namespace compacton {

/// Of an error over the height: from here on a run is not good.
inline constexpr double marginal_error = 0.03;

inline constexpr const char* chaos_reason = "chaos";
inline constexpr const char* exact_reason = "exact";
inline constexpr const char* ill_posed_reason = "ill_posed";

/// A field that has decayed below this share of its largest height is judged as if it had that.
inline constexpr double faintest_height = 1e-9;

/// A series without estimates of its error can show trouble, but not that a run is good. If the
/// run has the key `exact`, its distance from that decides whether the grid and the step will do.
/// `exact_scale` is how much more that distance counts, if the field is a small wave on a level.
Grade grade_of(const Equation& equation, const NumberTable& series, const Parameters& run,
               double exact_scale = 1);

/// Whether the grid or the step is blamed, on a field that is smooth enough to ask about chaos.
bool may_be_chaos(const Grade& grade, const NumberTable& series);

/// No grid or step would make a chaotic run repeat itself, so its errors since `t` say nothing
/// more.
Grade chaotic_grade(const Equation& equation, const NumberTable& series, double t);

/// Measured errors take the place of the series' estimates, be they larger or smaller.
Grade verified_grade(const Equation& equation, const NumberTable& series, const Parameters& run,
                     const Verification& found, const SmallWaveErrors& of_wave);

}  // namespace compacton
