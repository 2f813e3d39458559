#include "host/diagnostics/coarse_companion.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "compacton/error.hpp"
#include "host/diagnostics/grade.hpp"
#include "host/diagnostics/side_run.hpp"
#include "host/domain/fourier_series.hpp"
#include "kernels/fourier/transform.hpp"
#include "kernels/partition.hpp"

namespace compacton {
namespace {

/// Beyond this the two have parted for good, and following costs time for nothing.
constexpr double lost_error = 0.15;
constexpr double largest_doubt = 0.4;

/// Waves too short for the coarse grid are filtered out, or noise would pass there for long waves.
std::vector<double> coarsened(const FieldView& state, const Model& model) {
  const Grid& coarse = model.grid;
  if (coarse.is_lattice ||
      (coarse.points == state.grid.points && coarse.points > kernels::fewest_points))
    return {state.u.begin(), state.u.end()};
  std::vector<double> smooth(state.grid.points);
  std::vector<double> u;
  if (model.discretisation->is_spectral()) {
    for (std::size_t first = 0; first < state.u.size(); first += smooth.size())
      std::ranges::copy(
          sum_of_series(fourier_series(state.u.subspan(first, smooth.size())), coarse.points),
          std::back_inserter(u));
    return u;
  }
  for (std::size_t first = 0; first < state.u.size(); first += smooth.size()) {
    const FieldView fine{state.grid, state.u.subspan(first, smooth.size())};
    for (std::int64_t m = 0; m < fine.grid.points; ++m) {
      smooth[m] =
          fine.is_past_an_end(m - 3) || fine.is_past_an_end(m + 3)
              ? fine[m]
              : (16 * fine[m] + 9 * (fine[m - 1] + fine[m + 1]) - fine[m - 3] - fine[m + 3]) / 32;
    }
    for (std::int64_t m = 0; m < coarse.points; ++m)
      u.push_back(FieldView{fine.grid, smooth}.at<8>(coarse.x(m)));
  }
  try {
    if (coarse.has_ends) model.discretisation->complete_start(coarse, ~0U, u);
  } catch (const InputError&) {  // NOLINT(bugprone-empty-catch): its first step will tell.
  }
  return u;
}

Model coarser(Model model) {
  if (is_always_measured(model)) model.rule = forward_rule(model.rule);
  model.grid.points =
      static_cast<std::int64_t>(CoarseCompanion::size_for(model)) / model.fields().count();
  model.clock.tolerance = std::ldexp(model.clock.tolerance, model.stages().estimate.order);
  model.clock.dt *= 2;
  return model;
}

/// In units of the first field. A rate is left out, since its errors show in its own field.
double gap_between(const Fields& fields, std::span<const Height> heights, const FieldView& fine,
                   const FieldView& coarse) {
  double gap = 0;
  std::vector<double> error(coarse.grid.points);
  for (int f = 0; f < fields.count(); ++f) {
    const NamedField& field = fields.owner_of(f);
    if (field.is_rate) continue;
    const FieldView own{fine.grid, fields.part(fine.u, f)};
    const std::span<const double> other = fields.part(coarse.u, f);
    for (std::int64_t m = 0; m < coarse.grid.points; ++m)
      error[m] = other[m] - own.at<8>(coarse.grid.x(m));
    const Height& height = heights[&field - fields.named.data()];
    gap = std::max(gap, heights[0].of_wave / height.of_wave * height.size_of(error, error.size()));
  }
  return gap;
}

/// Richardson's estimate, at the order that the two gaps show. At a corner or a dry film it is low.
/// A fall that is steeper than the usual orders allow may mean that `gap` is small by chance.
double error_from(double gap, double next_gap) {
  if (gap == 0) return 0;
  const double fall = next_gap / gap;
  return gap / std::clamp(std::min(0.7 * (fall - 1), std::max(1.0, 12 / fall)), 0.2, 3.0);
}

}  // namespace

bool is_always_measured(const Equation& equation) {
  return std::isinf(equation.error_growth_rate());
}

bool is_always_measured(const Model& model) {
  return model.discretisation->stencils() == nullptr || is_always_measured(*model.equation);
}

std::size_t CoarseCompanion::size_for(const Model& fine, int halvings) {
  if (fine.grid.is_lattice) return fine.unknowns();
  std::int64_t points = points_with(fine.grid.cells() >> halvings, fine.grid);
  // Half of a Fourier grid that is just fine enough would hold nothing.
  if (fine.discretisation->is_spectral())
    points =
        std::min(fine.grid.points, kernels::fourier::next_fast_size(fine.grid.points * 4 / 5, -1));
  return fine.fields().count() * std::max(fine.discretisation->fewest_points(), points);
}

void CoarseCompanion::catch_up(const RunSpec& run, const Landing& landing, double until) {
  if (until <= t || (u.empty() && t > 0)) return;
  Model model = coarser(run.model);
  const Model second = coarser(model);
  if (u.empty()) {
    u = coarsened({run.model.grid, initial_state(run.parts, run.model)}, model);
    if (is_always_measured(model) && !model.discretisation->is_spectral())
      coarsest = coarsened({model.grid, u}, second);
  }
  const double from = std::exchange(t, until);
  if (!coarsest.empty() && !advance_aside(second, landing, from, until, coarsest)) coarsest.clear();
  if (advance_aside(model, landing, from, until, u)) return;
  // Newton's method may fail on the long steps alone, which says nothing against the run.
  model.clock.dt /= 4;
  if (is_always_measured(model) && advance_aside(model, landing, from, until, u)) return;
  u.clear();
  error = lost_error;
}

double CoarseCompanion::follow(const RunSpec& run, const Landing& landing, const TimeLevel& now,
                               std::span<const Height> heights, double estimate) {
  const double height = heights[0].of_wave;
  if (!(height > 0)) return estimate;
  const double least = std::max(estimate, run.model.tolerance);
  const bool is_always = is_always_measured(run.model);
  const double growth = run.model.equation->error_growth_rate();
  const bool is_wanted = growth > 0 && error < lost_error &&
                         !(u.empty() && std::log(least / marginal_error) + growth * now.t < 0);
  if (is_always || is_wanted) catch_up(run, landing, now.t);
  if (!(is_always || is_wanted) || u.empty()) return std::max(estimate, error);

  const Model model = coarser(run.model);
  const FieldView state{run.model.grid, now.u};
  const double gap = model.discretisation->is_spectral()
                         ? gap_between(model.fields(), heights,
                                       {model.grid, coarsened(state, model)}, {model.grid, u})
                         : gap_between(model.fields(), heights, state, {model.grid, u});
  if (!is_always) {
    error = gap / (3 * height);  // Richardson's factor at second order, which is the safe guess.
    amplification = std::max(1.0, error / least);
    return std::max(estimate, error);
  }
  // Fourth order would allow a fifteenth, but long steps may not show it yet.
  if (model.discretisation->is_spectral()) {
    error = std::min(gap / (4 * height), largest_doubt);
    return std::max(estimate, error);
  }
  const double next_gap = coarsest.empty() ? 4 * gap
                                           : gap_between(model.fields(), heights, {model.grid, u},
                                                         {coarser(model).grid, coarsest});
  // A gap may be the companion's own fault, so it can only raise a doubt.
  error = std::min(error_from(gap, next_gap) / height, largest_doubt);
  // The estimate leans far to the safe side. It still counts, since all the grids may miss one
  // thing alike, and it counts in full where they are too coarse to bear witness.
  return std::max(error, estimate * std::clamp(next_gap / (lost_error * height), 0.2, 1.0));
}

bool CoarseCompanion::shows_chaos(double duration) const {
  // A smaller factor may be the passing growth of a state that then settles.
  return error >= lost_error && amplification > notable_sensitivity &&
         std::pow(amplification, duration / t) > chaotic_sensitivity;
}

}  // namespace compacton
