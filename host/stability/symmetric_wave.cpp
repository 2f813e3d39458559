#include "host/stability/symmetric_wave.hpp"

#include <algorithm>
#include <cmath>

#include "host/cases/reruns.hpp"
#include "host/stability/period_system.hpp"

namespace compacton {
namespace {

/// Where the state stands out most, in cells from the first point.
double crest_of(const FieldView& field) {
  std::vector<double> sorted(field.u.begin(), field.u.end());
  std::ranges::sort(sorted);
  const double usual = sorted[sorted.size() / 2];
  const std::int64_t m =
      std::ranges::max_element(field.u, {},
                               [usual](double value) { return std::abs(value - usual); }) -
      field.u.begin();
  const double bend = field[m - 1] - 2 * field[m] + field[m + 1];
  return static_cast<double>(m) + (bend == 0 ? 0 : (field[m - 1] - field[m + 1]) / (2 * bend));
}

/// Each conserved quantity makes one equation of a period idle, and leaves the wave a freedom. So
/// the level is held far from the wave, and the place is held on its flanks.
std::vector<Pin> pins_for(const Grid& grid, const Period& period, const CentredState& guess) {
  const FieldView field{grid, guess.u};
  const std::int64_t far = guess.twice_centre / 2 + grid.points / 2;
  std::vector<Pin> pins{{grid.wrapped(far)}};
  // No odd derivative sees a sawtooth, so at rest that is conserved as well.
  if (period.cells == 0 && grid.points % 2 == 0) pins.push_back({grid.wrapped(far + 1)});
  const auto steepness = [&](std::int64_t m) { return std::abs(field[m + 1] - field[m - 1]); };
  std::int64_t flank = guess.twice_centre / 2 + 1;
  for (std::int64_t m = flank; m < far - 1; ++m)
    flank = steepness(m) > steepness(flank) ? m : flank;
  if (steepness(flank) > 0)
    pins.push_back({grid.wrapped(flank), grid.wrapped(guess.twice_centre - flank)});
  return pins;
}

}  // namespace

CentredState centred(const RunSpec& run, const Period& period) {
  const Grid& grid = run.model.grid;
  const std::vector<double> u = initial_state(run.parts, run.model);
  const FieldView field{grid, u};
  const bool is_exact = run.lone_wave().has_value();
  const double crest =
      is_exact ? (run.first_wave().numbers.at("x0") - grid.origin) / grid.dx() : crest_of(field);
  const double centre = period.cells == 0 ? std::round(2 * crest) / 2 : std::floor(crest) + 0.5;
  if (is_exact) {
    const RunSpec moved = with_values(
        run, {{"initial." + run.first_wave().name + ".x0", grid.origin + centre * grid.dx()}});
    return {initial_state(moved.parts, moved.model), std::llround(2 * centre)};
  }
  const double s = crest - centre;
  std::vector<double> moved(u.size());
  for (std::int64_t m = 0; m < grid.points; ++m) {
    const double odd = s * ((4 - s * s) * (field[m + 1] - field[m - 1]) / 6 -
                            (1 - s * s) * (field[m + 2] - field[m - 2]) / 12);
    const auto bend = [&](int j) { return field[m + j] - 2 * field[m] + field[m - j]; };
    moved[m] = field[m] + odd + s * s * ((4 - s * s) * bend(1) / 6 - (1 - s * s) * bend(2) / 24);
  }
  return {moved, std::llround(2 * centre)};
}

Orbit symmetric_wave(const Model& model, const Period& period, const CentredState& guess,
                     const Effort& effort) {
  constexpr int most_iterations = 20;
  constexpr double settled = 1e-13;  // Newton goes on to here, or until rounding stops it.
  constexpr double closed = 1e-10;   // The largest residual that may be rounding.
  constexpr double most_leftover =
      1e-7;  // What a rule that damps may take from a wave in a period.
  std::vector<double> u = guess.u;
  const std::vector<Pin> pins = pins_for(model.grid, period, guess);
  const kernels::RunCoefficients coefficients =
      coefficients_over(period, model, u, Viscosity::dropped);
  StepLineariser lineariser(coefficients, effort.instructions);
  const double amplitude = largest_of(u) > 0 ? largest_of(u) : 1;

  Orbit best{period, Viscosity::dropped};
  std::optional<PeriodSystem> system;
  double least = HUGE_VAL;
  for (int iteration = 0; iteration < most_iterations && !has_strayed(u, guess.u); ++iteration) {
    std::optional<PeriodTaken> taken = take_period(period, coefficients, u, effort);
    if (!taken) break;
    auto& [steps, gap] = *taken;
    const double residual = largest_of(gap) / amplitude;
    for (const Pin& pin : pins) gap[pin.point] = 0;
    const double misfit = largest_of(gap) / amplitude;
    const bool gains = misfit < least / 10;
    if (misfit < least) {
      best = {period,
              Viscosity::dropped,
              u,
              steps,
              residual,
              distance_between(u, guess.u),
              misfit < closed && residual < most_leftover};
    }
    least = std::min(least, misfit);
    if (least <= settled || (least < closed && (!gains || least < 10 * settled))) break;
    // Factoring is most of the work, so the factors are kept while they serve.
    if (!system || !gains) system.emplace(lineariser, steps, period.cells, pins);
    const std::vector<double> update = system->update_for(gap);
    for (std::size_t i = 0; i < u.size(); ++i) u[i] += update[i];
  }
  return best;
}

}  // namespace compacton
