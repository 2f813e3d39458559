// All that a folder knows of one run: its record, and what its reruns add.
#pragma once

#include <string>

#include "host/diagnostics/summaries.hpp"
#include "host/storage/folder.hpp"

namespace compacton {

/// A run that was stored without a grade is graded as far as its series allows.
StoredRun read_with_findings(const Folder& folder, const std::string& id);

/// "dt", "dx", "either" or "neither". Empty if the run has no finished autopsy.
std::string cured_by(const Folder& folder, const std::string& id);

NumberTable series_of(const StoredRun& run);
NumberTable peaks_of(const StoredRun& run);

using SummaryPart = decltype(&Summaries::values);
/// By name: their values, or their errors.
Parameters summary_values(const StoredRun& run, const OutputSettings& output,
                          SummaryPart part = &Summaries::values);

}  // namespace compacton
