// Writes a folder's tables from its plan and its journal.
#pragma once

#include <string>
#include <vector>

#include "compacton/run.hpp"
#include "host/storage/folder.hpp"
#include "host/storage/own_files.hpp"

namespace compacton {

/// Writes runs.csv, series.csv, peaks.csv and spectra.csv for the plan's finished runs.
Summary write_run_tables(const Folder& folder, OwnFiles& files);

/// Writes the same tables into earlier/, for stored runs that the plan leaves out. Counts them.
std::size_t write_earlier_tables(const Folder& folder, OwnFiles& files);

// These write nothing unless the plan calls for them.
void write_autopsy_table(const Folder& folder, OwnFiles& files);
/// Each run against its sibling with the reference value, at every time that both have saved.
void write_differences(const Folder& folder, OwnFiles& files);
/// The observed orders in dx, dt and dt_tolerance.
void write_convergence(const Folder& folder, OwnFiles& files);
/// Each quantity over the keys of `study.average`, at each time. Returns a line for each ensemble.
std::vector<EnsembleSummary> write_statistics(const Folder& folder, OwnFiles& files);

/// The values of `keys` as text, empty where the run has none.
std::vector<std::string> values_of(const Parameters& parameters,
                                   const std::vector<std::string>& keys);

}  // namespace compacton
