// A system's rows and their slopes as sparse matrices, for studies of its small disturbances.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace compacton::kernels::blocks {

struct Program;

/// Near a state, E(u, u_t) = residuals + K du + M du_t. Rows and columns count as a state's do.
struct Linearisation {
  struct Entry {
    std::int64_t row, column;
    double by_value, by_rate;  ///< Its share of K, and of M.
  };
  std::int64_t points = 0;
  std::vector<double> residuals;
  std::vector<Entry> entries;  ///< Those at one place add up.
};

/// Empty rates stand for zeros.
Linearisation linearisation_of(const Program& program, std::span<const double> state,
                               std::span<const double> rates, double t);

}  // namespace compacton::kernels::blocks
