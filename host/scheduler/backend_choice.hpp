// Decides between the GPUs and the CPU.
#pragma once

#include <functional>
#include <string>

#include "compacton/case.hpp"
#include "host/scheduler/workers.hpp"

namespace compacton {

/// This process's place among the ranks on its node, and among those that see the same GPUs.
struct NodeShare {
  int rank = 0;
  int ranks = 1;
  int gpu_rank = 0;
  int gpu_ranks = 1;
};

/// A GPU is used only if its `gap_to_cpu` is zero. `note` hears why any is not, and may be empty.
Workers choose_workers(const Hardware& hardware, NodeShare share,
                       const std::function<void(const std::string&)>& note);

/// The largest difference from the CPU, relative to the amplitude, over short runs of every rule,
/// equation and launch shape. Infinite if a run fails, or leans on pivoted steps, which would hide
/// a broken kernel.
double gap_to_cpu(Workers workers);

/// Those of the check that are not there for their size.
std::vector<RunSpec> small_check_runs();

}  // namespace compacton
