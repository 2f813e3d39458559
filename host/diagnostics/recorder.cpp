#include "host/diagnostics/recorder.hpp"

#include <algorithm>

#include "host/diagnostics/distance.hpp"
#include "host/diagnostics/ripple.hpp"

namespace compacton {

Recorder::Recorder(const RunSpec& run, double peak_floor, std::span<const double> initial)
    : run_(&run),
      peak_floor_(peak_floor),
      invariants_(run.model, {run.model.grid, initial}),
      peaks_(run.model.equation),
      lone_wave_(run.lone_wave()) {
  if (lone_wave_) radiation_.emplace(run.model, *lone_wave_);
}

void Recorder::measure_error(const FieldView& field, double t, SeriesRow& row) const {
  const Equation& equation = run_->model.equation;
  if (!lone_wave_ || equation.mu != 0 || equation.nu != 0) return;
  const bool overlaps_itself =
      std::abs(lone_wave_->at(field.grid.length / 2) / lone_wave_->height()) > 1e-6;
  if (overlaps_itself) return;

  std::vector<double> exact(field.u.size());
  add_wave(*lone_wave_, run_->parts[0].numbers.at("x0") + lone_wave_->velocity() * t, 0, field.grid,
           exact);
  const Distance error = distance_between(field, exact);
  row["error_max"] = error.max;
  row["error_l2"] = error.l2;
}

void Recorder::sample(const kernels::Progress& progress, std::span<const double> u,
                      Recording& into) const {
  const double t = run_->model.clock.time(progress.step);
  if (!into.series.empty() && into.series[into.series.size() - series_columns.size()] == t) return;

  const FieldView field{run_->model.grid, u};
  SeriesRow row;
  row["t"] = t;
  row["newton_iterations"] = static_cast<double>(progress.newton_iterations);
  row["pivoted_steps"] = static_cast<double>(progress.pivoted_steps);
  invariants_.measure(field, t, row);
  measure_error(field, t, row);
  if (radiation_) radiation_->measure(field, t, row);

  const double amplitude = std::max(row["u_max"], -row["u_min"]);
  const std::vector<Sighting> sightings = peaks_.find(field, t, peak_floor_ * amplitude);
  row["peaks"] = static_cast<double>(sightings.size());
  measure_ripple(field, run_->model.equation, sightings, amplitude, row);

  into.sightings.insert(into.sightings.end(), sightings.begin(), sightings.end());
  into.series.insert(into.series.end(), row.cells.begin(), row.cells.end());
}

}  // namespace compacton
