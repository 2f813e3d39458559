#include "host/results/run_facts.hpp"

#include "host/cases/resolve_run.hpp"
#include "host/diagnostics/grade.hpp"
#include "host/diagnostics/peak_tracks.hpp"
#include "host/diagnostics/series.hpp"
#include "host/output/csv.hpp"

namespace compacton {

NumberTable series_of(const StoredRun& run) {
  return parse_rows(run.series(series_columns.size()), run.record.last_row.columns);
}

NumberTable peaks_of(const StoredRun& run) {
  return parse_rows(run.peaks(), peak_columns);
}

StoredRun read_with_findings(const Folder& folder, const std::string& id) {
  StoredRun run = folder.journal().read(id);
  RunRecord& record = run.record;
  record.cured_by = cured_by(folder, id);
  if (!record.verdict.completed()) return run;
  if (const auto found = folder.plan().verified.find(id); found != folder.plan().verified.end()) {
    record.verification = found->second.found;
    record.error_mu = found->second.error_mu;
    record.grade = verified_grade(*model_of(record.parameters).equation, series_of(run),
                                  record.parameters, record.verification);
  } else if (record.grade.quality == Quality::unknown) {
    record.grade =
        grade_of(*model_of(record.parameters).equation, series_of(run), record.parameters);
  }
  return run;
}

}  // namespace compacton
