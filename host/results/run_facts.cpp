#include "host/results/run_facts.hpp"

#include "host/cases/resolve_run.hpp"
#include "host/diagnostics/grade.hpp"
#include "host/diagnostics/series.hpp"
#include "host/input/number.hpp"
#include "host/input/row_reader.hpp"
#include "host/results/autopsy_table.hpp"

namespace compacton {
namespace {

NumberTable series_of(const StoredRun& run) {
  std::string text = run.series(0);
  std::erase(text, '\r');
  RowReader reader(text, ',');
  NumberTable series{series_columns, {}};
  for (std::vector<std::string> cells; reader.next(cells);) {
    cells.resize(1 + series_columns.size());
    for (std::size_t i = 1; i < cells.size(); ++i)
      series.cells.push_back(parse_number(cells[i]).value_or(not_applicable));
  }
  return series;
}

}  // namespace

StoredRun read_with_findings(const Folder& folder, const std::string& id) {
  StoredRun run = folder.journal().read(id);
  RunRecord& record = run.record;
  record.cured_by = cured_by(folder, id);
  if (!record.verdict.completed()) return run;
  if (record.grade.quality == Quality::unknown)
    record.grade = grade_of(*model_of(record.parameters).equation, series_of(run));
  if (const auto found = folder.plan().verified.find(id); found != folder.plan().verified.end()) {
    record.verification = found->second;
    record.grade = with_verification(record.grade, record.verification, record.verdict.t_reached);
  }
  return run;
}

}  // namespace compacton
