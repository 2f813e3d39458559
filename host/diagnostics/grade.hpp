// Whether a completed run can be used, from its series. docs/quality.md gives the criteria.
#pragma once

#include "compacton/result.hpp"
#include "host/model/model.hpp"

namespace compacton {

/// Of an error over the height: from here on a run is not good.
inline constexpr double marginal_error = 0.03;

inline constexpr const char* chaos_reason = "chaos";
inline constexpr const char* exact_reason = "exact";
inline constexpr const char* ill_posed_reason = "ill_posed";

/// A field that has decayed below this share of its largest height is judged as if it had that.
inline constexpr double faintest_height = 1e-9;

/// What errors are divided by. It is the field's range, unless that is small beside its level.
double height_between(double u_min, double u_max);

/// A real field that stays between these, and so close to its level, is judged by this in place of
/// its height. Infinite for any other.
double height_of_small_wave(double low, double high);

/// Noise is never resolved, and only asks whether a level is stable. So it is no small wave.
bool starts_from_noise(const Parameters& run);

/// Turns estimates over the height into ones over the height of a small wave. It is 1 for a system,
/// whose estimates allow for that field by field.
double scale_of_errors(const Equation& equation, const NumberTable& series, const Parameters& run);

/// The same for the errors of `--verify`, which are over max |u|.
double scale_of_measured_errors(const Equation& equation, const NumberTable& series,
                                const Parameters& run);

/// A field of a system may pass through zero everywhere at once, as a standing wave does. So its
/// earlier height still counts, less and less, after this share of the run.
double remembered_height(double height, double earlier, double share_since);

/// A series without estimates of its error can show trouble, but not that a run is good. If the
/// run has the key `exact`, its distance from that decides whether the grid and the step will do.
Grade grade_of(const Equation& equation, const NumberTable& series, const Parameters& run);

/// Whether the grid or the step is blamed, on a field that is smooth enough to ask about chaos.
bool may_be_chaos(const Grade& grade, const NumberTable& series);

/// Measured errors take the place of the series' estimates, be they larger or smaller.
Grade verified_grade(const Equation& equation, const NumberTable& series, const Parameters& run,
                     const Verification& found);

}  // namespace compacton
