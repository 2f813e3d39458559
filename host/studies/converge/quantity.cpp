#include "host/studies/converge/quantity.hpp"

#include <algorithm>
#include <cmath>

#include "host/cases/measure_keys.hpp"
#include "host/cases/resolve_run.hpp"
#include "host/diagnostics/crests.hpp"
#include "host/diagnostics/peak_tracks.hpp"
#include "host/input/pattern.hpp"
#include "host/input/refuse.hpp"
#include "host/input/words.hpp"
#include "host/results/run_facts.hpp"
#include "host/results/siblings.hpp"

namespace compacton {
namespace {

std::ptrdiff_t index_of(std::string_view peak_column) {
  return std::find(peak_columns.begin(), peak_columns.end(), peak_column) - peak_columns.begin();
}

}  // namespace

Reading::Reading(const Folder& folder, const std::string& id)
    : peaks{peak_columns, {}}, peak_biases(peaks) {
  const StoredRun run = folder.journal().read(id);
  record = run.record;
  if (!record.verdict.completed()) return;
  const NumberTable all = peaks_of(run);
  const NumberTable series = series_of(run);
  if (const OutputSettings& output = folder.plan().output; !output.summaries.empty()) {
    const Summaries summaries = summaries_of(output, record.parameters);
    const std::vector<double> values = summaries.values(series, all, record.grid());
    const std::vector<Bias> errors = summaries.errors(series, all, record.grid());
    record.summaries = output.summaries;
    for (std::size_t k = 0; k < values.size(); ++k) {
      record.summaries[k].value = values[k];
      summary_errors[output.summaries[k].key] = {std::fmax(0, errors[k].size), errors[k].advice};
    }
  }
  const std::vector<double> u = saved_snapshots(folder, id).back().u;
  const Fields fields =
      std::ssize(u) > record.grid().points ? model_of(record.parameters).fields() : Fields();
  std::vector<double> room;
  const FieldView field{record.grid(), fields.real_view(fields.named[0], u, room)};
  record.last_row.cells[SeriesColumn("u_min").index] = sharp_extreme(field, -1);
  record.last_row.cells[SeriesColumn("u_max").index] = sharp_extreme(field, 1);

  const RankedPeaks ranked(series, all, record.grid());
  for (const std::size_t row : ranked.last_rows()) {
    if (all.at(row, "t") != record.last_row.last("t")) break;
    for (const std::string_view column : peak_columns) {
      const PeakBias* bias = find_peak_bias(column, record.grid());
      peak_biases.cells.push_back(bias != nullptr ? bias->of(ranked, peaks.rows()).back() : 0);
    }
    const auto cells = std::span(all.cells).subspan(row * peak_columns.size(), peak_columns.size());
    const auto own = peaks.cells.insert(peaks.cells.end(), cells.begin(), cells.end());
    const Crest crest = sharpened(field, {all.at(row, "position"), all.at(row, "height")});
    own[index_of("position")] = crest.position;
    own[index_of("height")] = crest.height;
  }
}

Quantity::Quantity(const std::string& name, const std::vector<std::string>& measures)
    : name_(lower_case(trimmed(name))) {
  static const Pattern of_a_peak("^peak([1-9][0-9]{0,5})[.](.*)$");
  const std::string place = "--measure " + shown(name);
  if (const std::optional<Pattern::Groups> parts = of_a_peak.find(name_)) {
    rank_ = std::stoul((*parts)[1]) - 1;
    peak_column_ = (*parts)[2];
    if (index_of(peak_column_) < std::ssize(peak_columns)) return;
    refuse(place, "peaks.csv has no column {}. {}", shown(peak_column_),
           suggestion(peak_column_, names_in(peak_table)));
  }
  column_ = find_typed_column(trimmed(name), measures);
  if (!column_) {
    std::vector<std::string> names{"peak1.height", "peak1.position", "peak1.phase_shift"};
    for (const RunColumn& column : run_columns(measures)) {
      if (column.is_numeric()) names.emplace_back(column.name);
    }
    refuse(place, "runs.csv has no such result. {}", suggestion(name_, names));
  }
  name_ = column_->name;
  is_a_measurement_ = std::ranges::find(measures, name_) != measures.end();
  if (!column_->is_numeric()) refuse(place, "{} is a word, and has no limit", name_);
}

std::vector<Quantity> Quantity::usual_for(const NumberTable& peaks, bool is_lattice) {
  constexpr std::size_t most_peaks = 24;
  std::vector<Quantity> usual{Quantity("u_min"), Quantity("u_max")};
  for (std::size_t row = 0; row < std::min(peaks.rows(), most_peaks); ++row) {
    if (peaks.at(row, "free") == 0) continue;
    const auto add = [&](const char* column) {
      usual.emplace_back(fmt::format("peak{}.{}", row + 1, column));
    };
    if (!is_lattice) add("height");
    add(is_lattice ? "centre" : "position");
    if (std::abs(peaks.at(row, "phase_shift")) > 0) add("phase_shift");
  }
  return usual;
}

bool Quantity::is_of_the_verdict() const {
  return name_ == "t_failure" || name_ == "x_failure" || name_ == "t_reached";
}

bool Quantity::is_a_position() const {
  return peak_column_ == "position" || peak_column_ == "centre" || name_ == "shock_position" ||
         name_ == "x_failure" || name_ == "ripple_start";
}

bool Quantity::snaps_to_the_grid() const {
  return column_ && column_->agreement == Agreement::place;
}

Bias Quantity::bias_on(const Reading& run) const {
  if (is_a_summary_of(run)) return run.summary_errors.at(name_);
  const PeakBias* bias = find_peak_bias(peak_column_, run.record.grid());
  if (bias == nullptr || rank_ >= run.peaks.rows()) return {};
  return {std::abs(run.peak_biases.at(rank_, peak_column_)), bias->advice, bias->is_erratic};
}

/// Peaks of nearly one height may change ranks from grid to grid. Then the nearest is meant.
std::optional<std::size_t> Quantity::peak_in(const Reading& run, double near) const {
  constexpr double like_height = 0.02;
  if (rank_ >= run.peaks.rows()) return std::nullopt;
  const auto distance = [&](std::size_t row) {
    return std::abs(
        std::remainder(run.peaks.at(row, "position") - near, circumference_of(run.record.grid())));
  };
  std::size_t best = rank_;
  for (std::size_t row = 0; row < run.peaks.rows(); ++row) {
    const double ratio = std::abs(run.peaks.at(row, "height") / run.peaks.at(rank_, "height"));
    if (std::abs(ratio - 1) < like_height && distance(row) < distance(best)) best = row;
  }
  return best;
}

std::vector<double> Quantity::values_on(const std::vector<const Reading*>& runs) const {
  std::vector<double> values(runs.size(), not_applicable);
  double crest = not_applicable;
  double finer = not_applicable;
  for (std::size_t i = runs.size(); i-- > 0;) {
    const Reading& run = *runs[i];
    if (!run.record.verdict.completed() && !is_of_the_verdict()) continue;
    if (column_) {
      values[i] = std::get<double>(column_->cell(run.record));
    } else if (const std::optional<std::size_t> row = peak_in(run, crest)) {
      values[i] = run.peaks.at(*row, peak_column_);
      crest = run.peaks.at(*row, "position");
    }
    if (!std::isfinite(values[i])) {
      values[i] = not_applicable;
      continue;
    }
    const double length = circumference_of(run.record.grid());
    if (is_a_position() && !std::isnan(finer))
      values[i] += length * std::round((finer - values[i]) / length);
    finer = values[i];
  }
  return values;
}

}  // namespace compacton
