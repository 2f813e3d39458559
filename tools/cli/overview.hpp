#pragma once

#include "compacton/run.hpp"

namespace compacton::cli {

/// For a sweep too large to list: how the outcomes fall along each swept key.
void print_overview(const Summary& summary);

/// How many runs of each ensemble have failed, and when.
void print_ensembles(const std::vector<EnsembleSummary>& ensembles);

}  // namespace compacton::cli
