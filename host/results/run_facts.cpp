#include "host/results/run_facts.hpp"

#include <algorithm>

#include "host/cases/measure_keys.hpp"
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

Parameters summary_values(const StoredRun& run, const OutputSettings& output) {
  if (output.summaries.empty()) return {};
  const std::vector<double> numbers = summaries_of(output, run.record.parameters)
                                          .values(series_of(run), peaks_of(run), run.record.grid());
  Parameters named = output.summaries;
  for (std::size_t k = 0; k < named.size(); ++k) named[k].value = numbers[k];
  return named;
}

StoredRun read_with_findings(const Folder& folder, const std::string& id) {
  StoredRun run = folder.journal().read(id);
  RunRecord& record = run.record;
  record.cured_by = cured_by(folder, id);
  try {
    record.summaries = summary_values(run, folder.plan().output);
  } catch (const InputError&) {
    // A run of an earlier sweep may lack a key that they use, and then has none.
    if (std::ranges::count(folder.plan().ids, id) > 0) throw;
  }
  if (!record.verdict.completed()) return run;
  if (const auto found = folder.plan().verified.find(id); found != folder.plan().verified.end()) {
    record.verification = found->second.found;
    record.error_mu = found->second.error_mu;
    record.of_small_wave = found->second.of_small_wave;
    // Reruns cannot undo what was seen in the last state itself.
    if (record.grade.reason == ill_posed_reason) return run;
    const Grade grade =
        verified_grade(*model_of(record.parameters).equation, series_of(run), record.parameters,
                       record.verification, record.of_small_wave);
    if (grade.quality != Quality::good || record.grade.reason != exact_reason) record.grade = grade;
  } else if (record.grade.quality == Quality::unknown) {
    record.grade =
        grade_of(*model_of(record.parameters).equation, series_of(run), record.parameters);
  }
  return run;
}

}  // namespace compacton
