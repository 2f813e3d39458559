#include "compacton/threshold.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "host/cases/keys.hpp"
#include "host/input/refuse.hpp"
#include "host/output/csv.hpp"
#include "host/results/run_facts.hpp"
#include "host/results/tables.hpp"
#include "host/studies/driver/folder_job.hpp"
#include "host/studies/threshold/bracket.hpp"
#include "host/studies/threshold/requirement.hpp"
#include "host/studies/verification.hpp"

namespace compacton {
namespace {

/// The search along the key for one combination of the others.
struct SearchLine {
  std::size_t combination;
  std::map<double, std::string> ids;  ///< By the value as resolved.
  Survival survival;
};

class ThresholdFinder {
 public:
  ThresholdFinder(const Case& source, const ThresholdSearch& search)
      : search_(search),
        key_(canonical_key(search.key, "--key")),
        scan_(scan_values()),
        others_(Case(source).set(key_, scan_[0])),
        scanned_(Case(source).sweep(key_, {scan_.begin(), scan_.end()})),
        requirements_(search.requirements, scanned_.output.result_names()) {
    for (const ListedRun& run : others_.runs) lines_.push_back({run.combination, {}, {}});
  }

  Thresholds find(const std::filesystem::path& folder, const RunOptions& options) {
    for (const std::string& warning : scanned_.warnings) {
      if (options.on_note) options.on_note("warning: " + warning);
    }
    std::vector<RunSpec> round;
    for (SearchLine& line : lines_) enter(line, scan_, round);
    FolderJob job(folder, plan(), options);
    const bool verifies = scanned_.study.verify || requirements_.need_verification();
    while (!round.empty()) {
      const Batch batch = batch_of(std::move(round), scanned_.output);
      if (!job.compute(batch) || (verifies && !verify(batch, job))) break;
      round.clear();
      for (SearchLine& line : lines_) refine(line, job.folder(), round);
      job.replan(plan());
    }

    Thresholds found{others_.swept_keys, {}, {}};
    found.summary = job.finish([&](OwnFiles& files) { write_table(job.folder(), files, found); });
    return found;
  }

 private:
  std::vector<double> scan_values() const {
    const Value from = checked_value(key_, search_.from, "--from");
    const Value to = checked_value(key_, search_.to, "--to");
    if (!is_run_key(key_) || !std::holds_alternative<double>(from))
      refuse("--key", "{} is not a numeric parameter", key_);
    if (from >= to) refuse("--from", "must be below --to");
    if (search_.scan < 2 || search_.scan > 10'000) refuse("--scan", "must lie between 2 and 10000");
    if (search_.per_round < 1 || search_.per_round > 10'000)
      refuse("--per-round", "must lie between 1 and 10000");
    if (!(search_.precision >= 1e-9)) refuse("--precision", "must be at least 1e-9");
    std::vector<double> values =
        between(std::get<double>(from), std::get<double>(to), search_.scan - 2);
    values.insert(values.begin(), std::get<double>(from));
    values.push_back(std::get<double>(to));
    return values;
  }

  std::vector<double> between(double low, double high, int count) const {
    std::vector<double> values = values_between(low, high, count);
    for (double& value : values) value = is_whole_key(key_) ? std::round(value) : value;
    return values;
  }

  /// A dx snaps to the grid, so a new value may be a run that the line already has.
  void enter(SearchLine& line, const std::vector<double>& values,
             std::vector<RunSpec>& round) const {
    for (const double value : values) {
      RunSpec run = others_.space.run(line.combination, {{key_, value}});
      const double resolved = std::get<double>(*find_value(run.parameters, key_));
      if (line.ids.emplace(resolved, run.id).second) round.push_back(std::move(run));
    }
  }

  void refine(SearchLine& line, const Folder& folder, std::vector<RunSpec>& round) const {
    for (const auto& [value, id] : line.ids) {
      if (!line.survival.contains(value))
        line.survival[value] = requirements_.are_met_by(read_with_findings(folder, id).record);
    }
    const Threshold found = read_survival(line.survival);
    if (std::isnan(found.stable_at + found.unstable_at)) return;
    const auto [low, high] = std::minmax(found.stable_at, found.unstable_at);
    // A bracket that holds zero never gets narrow in relative terms.
    const double narrow = low * high > 0
                              ? search_.precision * std::min(std::abs(low), std::abs(high))
                              : 1e-6 * (scan_.back() - scan_.front());
    if (high - low > narrow) enter(line, between(low, high, search_.per_round), round);
  }

  Plan plan() const {
    Plan plan = plan_of_study(scanned_);
    for (const SearchLine& line : lines_) {
      for (const auto& [value, id] : line.ids) plan.add(id, others_.space.labels(line.combination));
    }
    return plan;
  }

  void write_table(const Folder& folder, OwnFiles& files, Thresholds& found) const {
    CsvWriter table(files.claim("thresholds.csv"), others_.space.label_names(), found.swept_keys,
                    "key", "finding", "unstable_at", "stable_at", "other_flips", "runs",
                    "t_failure");
    for (const SearchLine& line : lines_) {
      Threshold& row = found.rows.emplace_back(read_survival(line.survival));
      row.swept_values =
          values_of(others_.space.run(line.combination).parameters, found.swept_keys);
      if (!std::isnan(row.unstable_at))
        row.t_failure =
            folder.journal().read(line.ids.at(row.unstable_at)).record.verdict.t_failure;
      table.row(others_.space.labels(line.combination), row.swept_values, key_,
                name_of(row.finding), row.unstable_at, row.stable_at,
                fmt::to_string(fmt::join(row.other_flips, " ")), row.runs, row.t_failure);
    }
    table.commit();
  }

  ThresholdSearch search_;
  std::string key_;
  std::vector<double> scan_;
  Sweep::Contents others_, scanned_;
  Requirements requirements_;
  std::vector<SearchLine> lines_;
};

}  // namespace

Thresholds find_thresholds(const Case& source, const ThresholdSearch& search,
                           const std::filesystem::path& folder, const RunOptions& options) {
  return ThresholdFinder(source, search).find(folder, options);
}

}  // namespace compacton
