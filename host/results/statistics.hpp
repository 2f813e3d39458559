// statistics.csv: each quantity over the keys of `study.average`, at each time.
#pragma once

#include "compacton/run.hpp"
#include "host/storage/folder.hpp"
#include "host/storage/own_files.hpp"

namespace compacton {

/// For a whole sweep whose plan averages. Returns a line for each ensemble.
std::vector<EnsembleSummary> write_statistics(const Folder& folder, OwnFiles& files);

}  // namespace compacton
