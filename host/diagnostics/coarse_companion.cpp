#include "host/diagnostics/coarse_companion.hpp"

#include <algorithm>
#include <cmath>

#include "host/diagnostics/grade.hpp"
#include "host/model/run_coefficients.hpp"
#include "kernels/cpu/cpu_backend.hpp"
#include "kernels/partition.hpp"

namespace compacton {
namespace {

/// Beyond this the two have parted for good, and following costs time for nothing.
constexpr double lost_error = 0.15;

/// Waves too short for the coarse grid are filtered out, or noise would pass there for long waves.
std::vector<double> coarsened(const FieldView& fine, const Grid& coarse) {
  std::vector<double> smooth(fine.u.size());
  for (std::int64_t m = 0; m < fine.grid.points; ++m)
    smooth[m] = (16 * fine[m] + 9 * (fine[m - 1] + fine[m + 1]) - fine[m - 3] - fine[m + 3]) / 32;
  std::vector<double> u(coarse.points);
  for (std::int64_t m = 0; m < coarse.points; ++m)
    u[m] = FieldView{fine.grid, smooth}.at<8>(coarse.x(m));
  return u;
}

Model coarser(Model model, double from, double span) {
  model.grid.points = static_cast<std::int64_t>(CoarseCompanion::points_for(model.grid));
  Clock& clock = model.clock;
  clock.t_start += from;
  clock.duration = span;
  clock.tolerance = std::ldexp(clock.tolerance, model.stages().estimate.order);
  clock.dt = span / std::max(1.0, std::round(span / (2 * clock.dt)));
  model.blowup_factor = 1e100;
  return model;
}

}  // namespace

std::size_t CoarseCompanion::points_for(const Grid& fine) {
  return std::max<std::int64_t>(kernels::fewest_points, fine.points / 2);
}

void CoarseCompanion::follow(const RunSpec& run, const TimeLevel& now, double height,
                             double estimate) {
  const double growth = run.model.equation->error_growth_rate();
  if (!(growth > 0 && height > 0) || error >= lost_error) return;
  estimate = std::max(estimate, run.model.tolerance);
  if (u.empty() && std::log(estimate / marginal_error) + growth * now.t < 0) return;

  const Model model = coarser(run.model, t, now.t - t);
  if (u.empty()) u = coarsened({run.model.grid, initial_state(run.parts, run.model)}, model.grid);
  t = now.t;
  if (!kernels::cpu::step_aside(coefficients_of(model, scale_of(u)), u)) {
    error = lost_error;
    return;
  }
  double gap = 0;
  for (std::int64_t m = 0; m < model.grid.points; ++m)
    gap = std::max(gap, std::abs(u[m] - FieldView{run.model.grid, now.u}.at<8>(model.grid.x(m))));
  error = gap / (3 * height);  // Richardson's factor at second order, which is the safe guess.
  amplification = std::max(1.0, error / estimate);
}

bool CoarseCompanion::shows_chaos(double duration) const {
  // A smaller factor may be the passing growth of a state that then settles.
  return error >= lost_error && amplification > notable_sensitivity &&
         std::pow(amplification, duration / t) > chaotic_sensitivity;
}

}  // namespace compacton
