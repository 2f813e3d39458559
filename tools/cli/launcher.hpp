// What mpirun and srun do to a process without saying so.
#pragma once

#include <string>

namespace compacton::cli {

/// A warning if mpirun's binding leaves cores of this node idle, or else nothing. Call it before
/// the ranks divide their cores.
std::string idle_cores_warning();

/// How many copies srun has started that cannot reach each other. Otherwise 1.
int lone_copies();

/// Whether an MPI launcher started this process.
bool was_launched();

}  // namespace compacton::cli
