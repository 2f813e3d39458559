#include <algorithm>
#include <map>

#include "host/cases/keys.hpp"
#include "host/cases/resolve_run.hpp"
#include "host/diagnostics/ensemble.hpp"
#include "host/diagnostics/ranked_peaks.hpp"
#include "host/diagnostics/sample_statistics.hpp"
#include "host/output/csv.hpp"
#include "host/results/run_facts.hpp"
#include "host/results/siblings.hpp"
#include "host/results/tables.hpp"

namespace compacton {
namespace {

/// A run that failed is missed at the times that it would have had.
std::vector<double> sample_times(const RunRecord& run, const NumberTable& series,
                                 const OutputSettings& output) {
  std::vector<double> times;
  if (run.verdict.completed()) {
    for (std::size_t row = 0; row < series.rows(); ++row) times.push_back(series.at(row, "t"));
    return times;
  }
  const Clock clock = model_of(run.parameters).clock;
  std::int64_t step = 0;
  for (double t = 0; t < clock.duration;) {
    times.push_back(clock.user_time(t));
    if (!clock.is_adaptive()) step = output.sample_after(clock, step);
    t = clock.is_adaptive() ? output.sample_time_after(clock, t) : clock.time(step);
  }
  times.push_back(clock.user_time(clock.duration));
  return times;
}

/// Counts of effort and estimates of error say nothing of the waves.
bool is_averaged(std::size_t column) {
  if (column >= series_table.size()) return true;
  const Agreement kind = series_table[column].agreement;
  return kind != Agreement::time && kind != Agreement::effort && kind != Agreement::estimate;
}

constexpr std::size_t averaged_peaks = 3;
constexpr std::array averaged_of_peaks{"height", "position",    "centre",       "speed",
                                       "shift",  "phase_shift", "height_change"};

std::span<const std::string_view> columns_with_peaks(std::vector<std::string> names) {
  for (std::size_t rank = 1; rank <= averaged_peaks; ++rank) {
    for (const char* column : averaged_of_peaks)
      names.push_back(fmt::format("peak{}.{}", rank, column));
  }
  return series_columns_with(names);
}

/// A place starts within half a ring of that in `starts`, which the first run to have it fills in.
NumberTable series_with_peaks(const StoredRun& run, std::span<const std::string_view> columns,
                              std::map<std::size_t, double>& starts) {
  const NumberTable series = series_of(run);
  const NumberTable peaks = peaks_of(run);
  const RankedPeaks ranked(series, peaks, run.record.grid());
  std::vector<std::vector<double>> histories;
  for (std::size_t rank = 0; rank < averaged_peaks; ++rank) {
    for (const std::string_view column : averaged_of_peaks) {
      std::vector<double>& own = histories.emplace_back(ranked.history(rank, column));
      if ((column != "position" && column != "centre") || std::isnan(own[0])) continue;
      const double apart = starts.try_emplace(histories.size(), own[0]).first->second - own[0];
      for (double& place : own)
        place += apart - std::remainder(apart, circumference_of(run.record.grid()));
    }
  }
  NumberTable wide{columns, {}};
  for (std::size_t row = 0; row < series.rows(); ++row) {
    const auto cells =
        std::span(series.cells).subspan(row * series.columns.size(), series.columns.size());
    wide.cells.insert(wide.cells.end(), cells.begin(), cells.end());
    for (const std::vector<double>& history : histories) wide.cells.push_back(history[row]);
  }
  return wide;
}

EnsembleSummary write_ensemble(const Folder& folder, const std::vector<std::string>& ids,
                               const std::vector<std::string>& keys, CsvWriter& table) {
  const std::span columns = columns_with_peaks(folder.plan().output.measure_names());
  Ensemble ensemble(folder.layout().state() / ("statistics" + std::string(partial_mark)),
                    columns.size());
  std::vector<double> failures;
  std::vector<double> last_good;
  std::vector<double> reached;
  std::map<std::string, std::vector<double>> summaries;
  std::map<std::size_t, double> starts;
  Parameters shared;
  for (const std::string& id : ids) {
    StoredRun run = folder.journal().read(id);
    const NumberTable series = series_with_peaks(run, columns, starts);
    for (const auto& [name, value] : summary_values(run, folder.plan().output))
      summaries[name].push_back(run.record.verdict.completed() ? std::get<double>(value)
                                                               : not_applicable);
    ensemble.add(series, sample_times(run.record, series, folder.plan().output));
    const Verdict& verdict = run.record.verdict;
    reached.push_back(verdict.t_reached);
    if (!verdict.completed()) {
      failures.push_back(verdict.t_failure);
      last_good.push_back(verdict.t_reached);
    }
    shared = std::move(run.record.parameters);
  }
  const auto write = [&](double t, std::string_view quantity, const SampleStatistics& found,
                         std::size_t failed) {
    table.row(values_of(shared, keys), t, quantity, found.count, failed, found.mean,
              found.deviation, found.error, found.q05, found.median, found.q95, ids.size());
  };
  ensemble.for_each_time([&](double t, Ensemble::Values& values) {
    const auto failed = std::ranges::count_if(last_good, [t](double last) { return last < t; });
    for (std::size_t column = 0; column < columns.size(); ++column) {
      if (is_averaged(column) && ensemble.fills(column))
        write(t, columns[column], statistics_of(std::move(values[column])), failed);
    }
  });
  for (const auto& [name, values] : summaries)
    write(not_applicable, name, statistics_of(values), failures.size());
  const SampleStatistics crash = statistics_of(failures);
  write(not_applicable, "t_reached", statistics_of(reached), failures.size());
  write(not_applicable, "t_failure", crash, failures.size());
  Parameters own;
  for (const std::string& key : keys) {
    const Value* value = value_in_run(shared, key);
    own.push_back({key, value != nullptr ? *value : ""});
  }
  return {own, ids.size(), failures.size(), crash.q05, crash.median, crash.q95};
}

}  // namespace

std::vector<EnsembleSummary> write_statistics(const Folder& folder, OwnFiles& files) {
  if (folder.plan().averaged.empty()) return {};
  const std::vector<std::string> keys =
      other_swept_keys(folder.plan().swept_keys, folder.plan().averaged);
  CsvWriter table(files.claim("statistics.csv"), keys, "t", "quantity", "count", "failed", "mean",
                  "std", "error", "q05", "median", "q95", "runs");
  std::vector<EnsembleSummary> ensembles;
  for (const std::vector<std::string>& ids : families_along(folder, folder.plan().averaged))
    ensembles.push_back(write_ensemble(folder, ids, keys, table));
  table.commit();
  return ensembles;
}

}  // namespace compacton
