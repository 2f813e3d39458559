#include "host/diagnostics/blind_spots.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "host/diagnostics/grade.hpp"
#include "host/diagnostics/series.hpp"
#include "host/problem/bands.hpp"

namespace compacton {
namespace {

/// How many times too long the cells and the steps are.
struct Excess {
  double of_dx = 0, of_dt = 0;
};

/// An implicit step that is long beside a level's growth holds the field on that level, and so do
/// its halves and doubles. This is `dt` over the longest step that would let the extremes leave.
double step_over_growth_time(const Model& model, double u_min, double u_max, double t, double dt) {
  if (u_min == 0 && u_max == 0) return 0;
  const auto rate = [&](double level) {
    return model.equation->level_growth_rate(level, model.clock.user_time(t));
  };
  return std::max(rate(u_min), rate(u_max)) * dt / 2;
}

/// The change of u in a cell and in a step, over the width of a band that the field has met. Where
/// the field is not level, its mean changes will do: some of its many points then fall in the band.
Excess strides_over_bands(const Model& model, std::span<const double> series, std::size_t width,
                          double step) {
  double lowest = HUGE_VAL;
  double highest = -HUGE_VAL;
  double widest = 0;
  for (std::size_t row = 0; row < series.size(); row += width) {
    const auto cell = [&](SeriesColumn column) { return series[row + column.index]; };
    lowest = std::min(lowest, cell("u_min"));
    highest = std::max(highest, cell("u_max"));
    widest = std::max(widest, cell("u_max") - cell("u_min"));
    step = std::fmax(step, cell("dt"));
  }
  const double range = highest - lowest;
  const double margin = range / 20;  // The field may go farther between two rows.
  Excess excess;
  for (const Band band :
       bands_between(model.equation->text->rewriting->typed, lowest - margin, highest + margin)) {
    const double in_a_cell = 2 * widest / static_cast<double>(model.grid.points);
    const double in_a_step = std::max(band.speed, range / model.clock.duration) * step;
    excess = {std::max(excess.of_dx, in_a_cell / band.width),
              std::max(excess.of_dt, in_a_step / band.width)};
  }
  return excess;
}

double error_for(double excess) {
  return excess > 1 ? marginal_error * std::min(excess, 10.0) : 0;
}

}  // namespace

HiddenErrors hidden_errors(const Model& model, double longest_step, std::span<const double> series,
                           std::size_t width, double t, double last_step) {
  const Clock& clock = model.clock;
  const double over_switches = clock.dt / longest_step;
  if (series.empty()) return {0, error_for(over_switches)};
  const auto cell = [row = series.last(width)](SeriesColumn column) { return row[column.index]; };
  const double step = clock.is_adaptive() ? last_step : clock.dt;
  const double over_growth =
      model.rule->is_exponential
          ? 0
          : step_over_growth_time(model, cell("u_min"), cell("u_max"), t, step);
  const Excess over_bands = model.equation->text && t >= (1 - 1e-9) * clock.duration
                                ? strides_over_bands(model, series, width, step)
                                : Excess{};
  return {error_for(over_bands.of_dx),
          error_for(std::max({over_switches, over_growth, over_bands.of_dt}))};
}

HiddenErrors hidden_errors(const Model& model, double longest_step, const NumberTable& series) {
  return hidden_errors(model, longest_step, series.cells, series.columns.size(),
                       model.clock.duration, series.cells.empty() ? 0 : series.last("dt"));
}

/// At the edge of a film or a compacton, any grid dips a little below zero. So the state must stay
/// ill-posed when each field is raised, or lowered, by a small part of its size.
bool ends_ill_posed(const Model& model, std::span<const double> last) {
  if (!model.equation->is_ill_posed_on({model.grid, last}, model.clock.t_end)) return false;
  return std::ranges::all_of(std::array{0.1, -0.1}, [&](double share) {
    std::vector<double> state(last.begin(), last.end());
    for (int f = 0; f < model.fields().count(); ++f) {
      const std::span<double> own = model.fields().part(std::span(state), f);
      const double shift = share * largest_size(own);
      for (double& value : own) value += shift;
    }
    return model.equation->is_ill_posed_on({model.grid, state}, model.clock.t_end);
  });
}

}  // namespace compacton
