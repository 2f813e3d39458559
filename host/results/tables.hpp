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

/// The values of `keys` as text, empty where the run has none.
std::vector<std::string> values_of(const Parameters& parameters,
                                   const std::vector<std::string>& keys);

}  // namespace compacton
