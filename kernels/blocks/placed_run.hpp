// All that a GPU needs to step one run of a system.
#pragma once

#include <optional>

#include "kernels/blocks/partitioned_solver.hpp"
#include "kernels/rule.hpp"

namespace compacton::kernels::blocks {

struct Programs;

struct PlacedRun {
  double* states;
  std::optional<PlacedEquations> equations = {}, rate_equations = {};
  std::optional<PartitionedSolver> solver = {}, rate_solver = {};
};

/// The grid must be long enough to be cut.
const PlacedRun* place_run(const Programs& programs, const Rule& rule, Arena& arena);

}  // namespace compacton::kernels::blocks
