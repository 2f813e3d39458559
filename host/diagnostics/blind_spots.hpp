// Errors that no comparison with other grids or steps would show, since those miss the same thing.
#pragma once

#include <span>

#include "compacton/result.hpp"
#include "host/model/model.hpp"

namespace compacton {

/// Over the height. Each is 0, or else enough to make the run suspect.
struct HiddenErrors {
  double from_dx = 0, from_dt = 0;

  bool any() const { return from_dx > 0 || from_dt > 0; }
};

/// A step may take a whole interval between switches, or hold the field on an unstable level, and
/// a step or a cell may jump a thin band of u. `longest_step` is the Landing's limit for the first.
/// `series` has rows of this `width` up to `t`, or none. Bands are sought only at the run's end.
HiddenErrors hidden_errors(const Model& model, double longest_step, std::span<const double> series,
                           std::size_t width, double t, double last_step);

/// Of a run that has reached its end, or else of its settings alone if the series is empty.
HiddenErrors hidden_errors(const Model& model, double longest_step, const NumberTable& series);

/// Whether the last state has made the equation ill-posed. A coarse grid can step on regardless.
bool ends_ill_posed(const Model& model, std::span<const double> last);

}  // namespace compacton
