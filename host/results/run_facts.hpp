// All that a folder knows of one run: its record, and what its reruns add.
#pragma once

#include <string>

#include "host/storage/folder.hpp"

namespace compacton {

/// A run that was stored without a grade is graded as far as its series allows.
StoredRun read_with_findings(const Folder& folder, const std::string& id);

/// "dt", "dx", "either" or "neither". Empty if the run has no finished autopsy.
std::string cured_by(const Folder& folder, const std::string& id);

NumberTable series_of(const StoredRun& run);
NumberTable peaks_of(const StoredRun& run);

Parameters summary_values(const StoredRun& run, const OutputSettings& output);

}  // namespace compacton
