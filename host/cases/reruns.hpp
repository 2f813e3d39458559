// The same run with a key changed. Keys that the case ties to it follow, but the ring and t_end
// stay.
#pragma once

#include "host/model/run_spec.hpp"

namespace compacton {

enum class Ring { stays, follows };

/// Throws InputError if the changes do not fit the run.
RunSpec with_values(const RunSpec& run, const Parameters& changes, Ring ring = Ring::stays);

/// With every tied key held at its present value.
RunSpec untied(RunSpec run);

/// The share of an explicit rule's longest stable step that the run takes at its start. 0 for an
/// implicit rule.
double share_of_stable_step(const RunSpec& run);
/// `changed`, with dt halved until it is about as stable as `original` is.
RunSpec as_stable_as(const RunSpec& original, const RunSpec& changed);

/// Whether it has another scheme, though its equation and its start suit that one.
bool would_gain_from_fourier(const RunSpec& run);

/// An explicit rule's step shortens too, if it must.
RunSpec on_finer_grid(const RunSpec& run);
/// Adaptive steps are halved through their tolerance. A negative count doubles.
RunSpec with_shorter_steps(const RunSpec& run, double halvings = 1);

/// Max |u| at the start, or for a run from rest what its forcing can raise.
double noise_scale_of(const RunSpec& run);
/// With seeded noise added at the start, of this share of that.
RunSpec with_noise(const RunSpec& run, double share);
/// The same, but level stretches stay as they are, as they do under rounding. Noise would grow on
/// one that is unstable, such as the state ahead of a front, and pass for chaos.
RunSpec with_jitter(const RunSpec& run, double share);
inline constexpr double tiny_noise = 1e-12;

}  // namespace compacton
