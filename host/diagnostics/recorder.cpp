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
      exact_(run) {
  if (const std::optional<SolitaryWave> wave = run.lone_wave())
    radiation_.emplace(run.model, *wave);
}

void Recorder::measure_error(const FieldView& field, double t, SeriesRow& row) const {
  const std::vector<double> exact = exact_.at(t);
  if (exact.empty()) return;
  const Distance error = distance_between(field, exact);
  if (std::isnan(error.l2)) return;  // The user's formula is not finite somewhere.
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
  const std::vector<Sighting> sightings =
      peaks_.find(field, t, peak_floor_ * amplitude, row["u_min"], row["u_max"]);
  row["peaks"] = static_cast<double>(sightings.size());
  measure_ripple(field, run_->model.equation, sightings, amplitude, row);

  into.sightings.insert(into.sightings.end(), sightings.begin(), sightings.end());
  into.series.insert(into.series.end(), row.cells.begin(), row.cells.end());
}

}  // namespace compacton
