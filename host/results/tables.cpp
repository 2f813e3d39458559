#include "host/results/tables.hpp"

#include <cmath>
#include <map>
#include <set>
#include <unordered_set>

#include "host/cases/keys.hpp"
#include "host/diagnostics/peak_tracks.hpp"
#include "host/diagnostics/run_columns.hpp"
#include "host/diagnostics/spectrum.hpp"
#include "host/output/csv.hpp"
#include "host/results/advice.hpp"
#include "host/results/run_facts.hpp"

namespace compacton {
namespace {

/// A label keeps its name, and a key or column of that name yields.
std::vector<std::string> heads_of(std::vector<std::string> keys,
                                  const std::vector<RunColumn>& columns,
                                  const std::vector<std::string>& label_names) {
  for (const RunColumn& column : columns) keys.emplace_back(column.name);
  for (std::string& name : keys) {
    if (std::ranges::count(label_names, name) > 0) name.insert(0, yielding_prefix);
  }
  return keys;
}

class RunTables {
 public:
  RunTables(OwnFiles& files, const std::string& folder, std::vector<std::string> keys,
            const std::vector<std::string>& label_names, const OutputSettings& output)
      : keys_(std::move(keys)),
        columns_(run_columns(output.result_names())),
        width_(series_width(std::count(keys_.begin(), keys_.end(), "dt_tolerance") > 0)),
        runs_(files.claim(folder + "runs.csv"), "run_id", label_names,
              heads_of(keys_, columns_, label_names)),
        series_(files.claim(folder + "series.csv"), "run_id",
                std::span(series_columns).first(width_), output.measure_names()),
        peaks_(files.claim(folder + "peaks.csv"), "run_id", peak_columns) {
    if (!output.spectra.empty())
      spectra_.emplace(files.claim(folder + "spectra.csv"), "run_id", spectrum_columns);
  }

  void add(const StoredRun& run, const std::vector<std::string>& labels) {
    std::vector<Value> results;
    results.reserve(columns_.size());
    for (const RunColumn& column : columns_) results.push_back(column.cell(run.record));
    runs_.row(run.record.id, labels, values_of(run.record.parameters, keys_), results);
    series_.rendered_rows(run.series(width_));
    peaks_.rendered_rows(run.peaks());
    if (spectra_) spectra_->rendered_rows(run.spectra());
  }

  void commit() {
    series_.commit();
    peaks_.commit();
    if (spectra_) spectra_->commit();
    runs_.commit();
  }

 private:
  std::vector<std::string> keys_;
  std::vector<RunColumn> columns_;
  std::size_t width_;
  CsvWriter runs_, series_, peaks_;
  std::optional<CsvWriter> spectra_;
};

}  // namespace

std::vector<std::string> values_of(const Parameters& parameters,
                                   const std::vector<std::string>& keys) {
  std::vector<std::string> values;
  for (const std::string& key : keys) {
    const Value* value = value_in_run(parameters, key);
    values.push_back(value != nullptr ? to_text(*value) : "");
  }
  return values;
}

Summary write_run_tables(const Folder& folder, OwnFiles& files) {
  const Plan& plan = folder.plan();
  Summary summary;
  summary.label_names = plan.label_names;
  summary.swept_keys = plan.swept_keys;
  summary.hardware = plan.hardware;
  Adviser adviser(folder);
  std::map<std::string, std::size_t> empty;
  RunTables tables(files, "", plan.columns, plan.label_names, plan.output);
  for (std::size_t i = 0; i < plan.ids.size(); ++i) {
    if (!plan.owns(i) || !folder.journal().has(plan.ids[i])) continue;
    StoredRun run = read_with_findings(folder, plan.ids[i]);
    run.record.advice = adviser.advise(run);
    for (const auto& [name, value] : run.record.summaries) {
      if (run.record.verdict.completed() && std::isnan(std::get<double>(value))) ++empty[name];
    }
    const std::vector<std::string> labels = plan.labels_of(i);
    tables.add(run, labels);
    summary.runs.push_back({plan.ids[i], labels, values_of(run.record.parameters, plan.swept_keys),
                            run.record.verdict, run.record.cured_by, run.record.grade,
                            run.record.verification, run.record.error_mu, run.record.advice});
  }
  tables.commit();
  summary.advice = adviser.summary();
  for (const auto& [name, runs] : empty)
    summary.warnings.push_back(
        fmt::format("summary.{} is empty for {} of the completed runs. Its event may never happen, "
                    "or its peak may be lost.",
                    name, runs));
  return summary;
}

std::size_t write_earlier_tables(const Folder& folder, OwnFiles& files) {
  const Plan& plan = folder.plan();
  const std::vector<std::string> own = plan.own_ids_and_reruns();
  std::unordered_set<std::string_view> planned(own.begin(), own.end());
  planned.insert(plan.checks.begin(), plan.checks.end());
  std::vector<std::string> ids = folder.journal().ids();
  std::erase_if(ids, [&](const std::string& id) { return planned.contains(id); });

  if (ids.empty()) return 0;
  std::set<std::string, decltype(&precedes)> keys(precedes);
  for (const std::string& id : ids) {
    const StoredRun run = folder.journal().read(id);
    for (const Parameter& parameter : run.record.parameters) keys.insert(parameter.key);
  }
  make_folder(folder.layout().earlier());
  RunTables tables(files, "earlier/", {keys.begin(), keys.end()}, {}, plan.output);
  for (const std::string& id : ids) tables.add(read_with_findings(folder, id), {});
  tables.commit();
  return ids.size();
}

}  // namespace compacton
