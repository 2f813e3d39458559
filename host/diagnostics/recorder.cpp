#include "host/diagnostics/recorder.hpp"

#include <algorithm>
#include <numeric>

#include "host/diagnostics/blind_spots.hpp"
#include "host/diagnostics/crest_velocities.hpp"
#include "host/diagnostics/crests.hpp"
#include "host/diagnostics/distance.hpp"
#include "host/diagnostics/grade.hpp"
#include "host/diagnostics/ripple.hpp"
#include "host/domain/differences.hpp"
#include "host/domain/fold.hpp"
#include "host/domain/fourier_series.hpp"

namespace compacton {

namespace {

/// The last row that has estimates, or else one that says that there was no error at the start.
SeriesRow last_estimated(std::span<const double> series) {
  SeriesRow row;
  constexpr std::size_t width = series_columns.size();
  for (std::size_t end = series.size(); end > 0; end -= width) {
    if (std::isnan(series[end - width + SeriesColumn("estimate_dx").index])) continue;
    std::copy_n(&series[end - width], width, row.cells.begin());
    return row;
  }
  row.cells.fill(0);
  return row;
}

std::vector<SolitaryWave> found_waves_of(const RunSpec& run) {
  std::vector<SolitaryWave> waves;
  for (const InitialPart& part : run.parts) {
    if (part.found && part.is_wave()) waves.push_back(part.wave(run.model));
  }
  return waves;
}

/// The size of the waves above this share of the grid's, over their field's height.
double spectral_tail(const Model& model, std::span<const double> state,
                     std::span<const Height> heights, double share) {
  const Fields& fields = model.fields();
  double tail = 0;
  for (int f = 0; f < fields.count(); ++f) {
    const NamedField& field = fields.owner_of(f);
    const double own = heights[&field - fields.named.data()].of_wave;
    if (!field.is_rate && own > 0)
      tail = std::max(tail, size_of_short_waves(fields.part(state, f), share) / own);
  }
  return tail;
}

InvariantGauge gauge_from(const Model& model, std::span<const double> initial) {
  std::vector<double> room;
  return {model, {model.grid, model.fields().real_view(model.fields().named[0], initial, room)}};
}

}  // namespace

Recorder::Recorder(const RunSpec& run, double peak_floor, bool has_sharp_extremes,
                   std::span<const double> initial, Measures measures)
    : run_(&run),
      peak_floor_(peak_floor),
      has_sharp_extremes_(has_sharp_extremes),
      least_height_(
          faintest_height *
          largest_of(std::ssize(initial), [&](std::int64_t m) { return std::abs(initial[m]); })),
      landing_(run.model),
      invariants_(gauge_from(run.model, initial)),
      peaks_(*run.model.equation, found_waves_of(run), run.model.discretisation->is_spectral()),
      exact_(run),
      measures_(std::move(measures)) {
  if (const std::optional<SolitaryWave> wave = run.lone_wave()) radiation_.emplace(run, *wave);
}

void Recorder::remember_sizes(const TimeLevel& now, SeriesRow& row, Recording& into) const {
  const Fields& fields = run_->model.fields();
  const double before = into.series.empty() ? 0 : into.series.end()[-std::ssize(series_columns)];
  const double share_since = (now.t - before) / run_->model.clock.duration;
  for (std::size_t k = 0; k < fields.named.size(); ++k) {
    const Extent extent = fields.count() == 1 ? Extent::of_range(row["u_min"], row["u_max"])
                                              : Extent::of(fields, fields.named[k], now.u);
    if (k == into.extents.size()) into.extents.push_back(extent);
    into.extents[k].include(extent, share_since);
  }
  if (fields.count() == 1) return;
  into.heights.resize(fields.named.size());
  std::vector<double> room;
  for (std::size_t k = 0; k < fields.named.size(); ++k) {
    const auto [low, high] = std::ranges::minmax(fields.real_view(fields.named[k], now.u, room));
    into.heights[k] = remembered_height(height_between(low, high), into.heights[k], share_since);
  }
  const double least = faintest_field * std::ranges::max(into.heights);
  for (double& height : into.heights) height = std::max(height, least);
}

std::vector<Height> Recorder::heights_in(const Recording& recording, double least) const {
  const std::span<const double> row = std::span(recording.series).last(series_columns.size());
  const double lone =
      height_between(row[SeriesColumn("u_min").index], row[SeriesColumn("u_max").index]);
  double least_wave = least_wave_above_noise(*run_);
  for (const double other : recording.heights)
    least_wave = std::max(least_wave, faintest_field * other);
  std::vector<Height> heights;
  heights.reserve(recording.extents.size());
  for (std::size_t k = 0; k < recording.extents.size(); ++k)
    heights.emplace_back(recording.heights.empty() ? std::max(lone, least) : recording.heights[k],
                         recording.extents[k], least_wave);
  return heights;
}

std::vector<FieldHeights> Recorder::heights_of_small_waves(const Recording& recording) const {
  const std::vector<Height> heights = heights_in(recording, least_height_);
  if (std::ranges::none_of(heights, &Height::is_small)) return {};
  return {heights.begin(), heights.end()};
}

double Recorder::exact_scale(const TimeLevel& last, const Recording& recording) const {
  const Height height = heights_in(recording, least_height_)[0];
  std::vector<double> error = height.is_small() ? exact_.at(last.t) : std::vector<double>();
  for (std::size_t m = 0; m < error.size(); ++m) error[m] -= last.u[m];
  const double judged = height.size_of(error, run_->model.grid.points);
  return judged > 0 ? std::max(1.0, height.whole / height.of_wave * judged / largest_size(error))
                    : 1;
}

void Recorder::measure_error(const FieldView& field, double t, SeriesRow& row) const {
  const std::vector<double> exact = exact_.at(t);
  if (exact.empty()) return;
  const Distance error = distance_between(field, exact);
  if (std::isnan(error.l2)) return;  // The user's formula is not finite somewhere.
  row["error_max"] = error.max;
  row["error_l2"] = error.l2;
}

bool Recorder::wants_estimates(const kernels::Progress& progress, const Recording& recording) {
  constexpr double longest_wait = 400;  // Iterations.
  const double before = last_estimated(recording.series)["newton_iterations"];
  return progress.step >= kernels::level_count - 1 &&
         static_cast<double>(progress.newton_iterations) >=
             before + std::min(4 * before, longest_wait);
}

void Recorder::estimate(const TimeLevel& now, std::span<const TimeLevel> levels,
                        Recording& into) const {
  const std::span<double> row = std::span(into.series).last(series_columns.size());
  const auto cell = [row](SeriesColumn column) -> double& { return row[column.index]; };
  SeriesRow before = last_estimated(into.series);
  if (before["t"] == cell("t")) return;
  measure_velocities(run_->model, landing_, now, levels, into.sightings);
  const Height height = heights_in(into, 0)[0];
  const std::vector<Height> heights = heights_in(into, least_height_);
  const std::int64_t points = run_->model.grid.points;
  OctaveErrors& errors = into.errors;
  if (errors.t != before["t"]) {  // A checkpoint of an earlier format has only the sums.
    errors.t = before["t"];
    errors.from_dx.back() = before["estimate_dx"];
    errors.from_dt.back() = before["estimate_dt"];
  }
  const bool is_spectral = run_->model.discretisation->is_spectral();
  if (is_spectral) {
    errors.t = now.t;
    errors.from_dx.back() =
        std::max(errors.from_dx.back(), spectral_tail(run_->model, now.u, heights, 0.875));
    errors.from_dt.back() = 0;
  } else if (landing_.is_within(levels.back().t, levels.front().t)) {
    errors.t = now.t;  // Differences across a switch say nothing of the step's error.
    errors.shortest = 0;
  } else {
    std::vector<TimeLevel> of_first(levels.begin(), levels.end());
    for (TimeLevel& level : of_first) level.u = level.u.first(points);
    advance_errors(run_->model, of_first, now.t, height, errors);
  }
  // Viscosity holds the error at a shock down, but one that rings is wrong by about twice as much
  // as this, over a few points.
  const double ringing =
      std::sqrt(cell("short_wave_share") * dot(now.u.data(), now.u.data(), points)) /
      (4 * height.of_wave);
  const double from_dx =
      run_->model.grid.is_lattice
          ? 0
          : std::max(std::accumulate(errors.from_dx.begin(), errors.from_dx.end(), 0.0),
                     std::fmin(ringing, errors.shortest));
  const double from_dt = std::accumulate(errors.from_dt.begin(), errors.from_dt.end(), 0.0);
  const double both = from_dx + from_dt;
  const double error = into.companion.follow(*run_, landing_, now, heights, both);
  const double factor = both > 0 ? error / both : 1;
  const bool is_lattice = run_->model.grid.is_lattice;
  cell("estimate_dx") = is_lattice ? 0 : both > 0 ? factor * from_dx : error;
  cell("estimate_dt") = is_lattice ? error : factor * from_dt;
  if (is_spectral) {  // What the shortest waves cannot explain is put down to the steps.
    const double of_companion =
        error > marginal_error / 10 ? 5 * spectral_tail(run_->model, now.u, heights, 0.7) : 0;
    cell("estimate_dx") = std::clamp(of_companion, from_dx, error);
    cell("estimate_dt") = error - cell("estimate_dx");
  }
  const HiddenErrors hidden = hidden_errors(run_->model, landing_.longest_step(), into.series,
                                            row.size(), now.t, levels[0].t - levels[1].t);
  cell("estimate_dx") = std::max(cell("estimate_dx"), hidden.from_dx);
  cell("estimate_dt") = std::max(cell("estimate_dt"), hidden.from_dt);
}

void Recorder::sample(const TimeLevel& now, const kernels::Progress& progress,
                      Recording& into) const {
  const auto [t, u] = now;
  if (!into.series.empty() && into.series[into.series.size() - series_columns.size()] >= t) return;

  const Fields& fields = run_->model.fields();
  std::vector<double> room;
  const FieldView state{run_->model.grid, u};
  const FieldView field{state.grid, fields.real_view(fields.named[0], u, room)};
  SeriesRow row;
  row["t"] = t;
  const auto& times = progress.control.times;
  if (run_->model.clock.is_adaptive()) {
    row["dt"] = progress.step > 0 ? times[0] - times[1] : run_->model.clock.dt;
    row["interpolated_samples"] = static_cast<double>(into.interpolated_samples);
  }
  row["newton_iterations"] = static_cast<double>(progress.newton_iterations);
  row["pivoted_steps"] = static_cast<double>(progress.pivoted_steps);
  invariants_.measure(field, t, row);
  if (!state.grid.is_lattice)  // There short waves are no noise.
    row["short_wave_share"] =
        short_wave_share({state.grid, fields.part(u, 0, fields.named[0].parts())});
  remember_sizes(now, row, into);
  if (fields.count() > 1) {
    if (into.heights[0] > 0)
      row["short_wave_share"] *=
          std::pow(std::min(1.0, height_between(row["u_min"], row["u_max"]) / into.heights[0]), 2);
  }
  measure_error(state, t, row);
  if (radiation_) radiation_->measure(field, t, row);

  const double amplitude = std::max(row["u_max"], -row["u_min"]);
  std::vector<Sighting> sightings =
      peaks_.find(field, t, peak_floor_ * amplitude, row["u_min"], row["u_max"]);
  for (Sighting& seen : sightings) {
    seen.centre = centroid_of(field, {seen.position, seen.height}, seen.background);
    if (!has_sharp_extremes_) continue;
    const Crest crest = sharpened(field, {seen.position, seen.height});
    seen.position = crest.position;
    seen.height = crest.height;
  }
  if (into.series.empty()) measure_velocities(run_->model, landing_, now, {}, sightings);
  row["peaks"] = static_cast<double>(sightings.size());
  if (!state.grid.is_lattice)
    measure_ripple(field, *run_->model.equation, sightings, amplitude, row);

  if (has_sharp_extremes_) {
    row["u_min"] = sharp_extreme(field, -1);
    row["u_max"] = sharp_extreme(field, 1);
  }
  measures_.measure(state, run_->model.clock.user_time(t), into.measured);
  into.sightings.insert(into.sightings.end(), sightings.begin(), sightings.end());
  into.series.insert(into.series.end(), row.cells.begin(), row.cells.end());
}

}  // namespace compacton
