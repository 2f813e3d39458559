#include "host/results/tables.hpp"

#include <set>
#include <unordered_set>

#include "host/cases/keys.hpp"
#include "host/diagnostics/peak_tracks.hpp"
#include "host/diagnostics/run_columns.hpp"
#include "host/input/number.hpp"
#include "host/results/autopsy_table.hpp"
#include "host/storage/csv.hpp"

namespace compacton {
namespace {

class RunTables {
 public:
  RunTables(const std::filesystem::path& folder, std::vector<std::string> keys,
            const std::vector<std::string>& label_names)
      : keys_(std::move(keys)),
        runs_(folder / "runs.csv"),
        series_(folder / "series.csv"),
        peaks_(folder / "peaks.csv") {
    runs_.text("run_id").texts(label_names).texts(keys_).texts(verdict_columns);
    runs_.texts(std::span(series_columns).first(shared_columns)).texts(machine_columns).end_row();
    series_.text("run_id").texts(series_columns).end_row();
    peaks_.text("run_id").texts(peak_columns).end_row();
  }

  void add(const StoredRun& run, const std::vector<std::string>& labels,
           std::string_view cured_by) {
    const RunRecord& record = run.record;
    const Verdict& verdict = record.verdict;
    runs_.text(record.id).texts(labels);
    for (const std::string& key : keys_) runs_.value(find_value(record.parameters, key));
    runs_.text(status_of(verdict)).text(name_of(verdict.cause));
    runs_.number(verdict.t_reached)
        .number(verdict.t_failure)
        .number(verdict.x_failure)
        .text(cured_by);
    for (const std::int64_t count :
         {record.steps, record.newton_iterations, record.pivoted_steps}) {
      runs_.number(static_cast<double>(count));
    }
    for (std::size_t i = 0; i < shared_columns; ++i) runs_.number(record.last_row.cells[i]);
    runs_.text(record.backend).number(round_to_digits(record.wall_seconds, 4)).end_row();
    series_.rendered_rows(run.series());
    peaks_.rendered_rows(run.peaks());
  }

  void commit() {
    series_.commit();
    peaks_.commit();
    runs_.commit();
  }

 private:
  static constexpr std::size_t shared_columns = series_columns.size() - series_counts;

  std::vector<std::string> keys_;
  CsvWriter runs_, series_, peaks_;
};

}  // namespace

std::vector<std::string> values_of(const Parameters& parameters,
                                   const std::vector<std::string>& keys) {
  std::vector<std::string> values;
  for (const std::string& key : keys) {
    const Value* value = find_value(parameters, key);
    values.push_back(value != nullptr ? to_text(*value) : "");
  }
  return values;
}

Summary write_run_tables(const Folder& folder) {
  const Plan& plan = folder.plan();
  Summary summary;
  summary.label_names = plan.label_names;
  summary.swept_keys = plan.swept_keys;
  summary.hardware = plan.hardware;
  RunTables tables(folder.layout().root, plan.columns, plan.label_names);
  for (std::size_t i = 0; i < plan.ids.size(); ++i) {
    if (!plan.owns(i) || !folder.journal().has(plan.ids[i])) continue;
    const StoredRun run = folder.journal().read(plan.ids[i]);
    const std::string cure = cured_by(folder, plan.ids[i]);
    std::vector<std::string> labels;
    if (!plan.labels.empty()) labels = plan.labels[i];
    tables.add(run, labels, cure);
    summary.runs.push_back({plan.ids[i], labels, values_of(run.record.parameters, plan.swept_keys),
                            run.record.verdict, cure});
  }
  tables.commit();
  return summary;
}

std::size_t write_earlier_tables(const Folder& folder) {
  const Plan& plan = folder.plan();
  std::unordered_set<std::string_view> planned;
  for (std::size_t i = 0; i < plan.ids.size(); ++i) {
    if (plan.owns(i)) planned.insert(plan.ids[i]);
  }
  for (const auto& [id, reruns] : plan.autopsies) planned.insert(reruns.begin(), reruns.end());
  std::vector<std::string> ids = folder.journal().ids();
  std::erase_if(ids, [&](const std::string& id) { return planned.contains(id); });

  const std::filesystem::path earlier = folder.layout().earlier();
  if (ids.empty()) {
    for (const char* name : {"runs.csv", "series.csv", "peaks.csv"})
      std::filesystem::remove(earlier / name);
    std::error_code not_empty;
    std::filesystem::remove(earlier, not_empty);
    return 0;
  }
  std::set<std::string, decltype(&precedes)> keys(precedes);
  for (const std::string& id : ids) {
    const StoredRun run = folder.journal().read(id);
    for (const Parameter& parameter : run.record.parameters) keys.insert(parameter.key);
  }
  make_folder(earlier);
  RunTables tables(earlier, {keys.begin(), keys.end()}, {});
  for (const std::string& id : ids) tables.add(folder.journal().read(id), {}, "");
  tables.commit();
  return ids.size();
}

}  // namespace compacton
