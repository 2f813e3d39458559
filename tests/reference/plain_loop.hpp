// The time loop as one would first write it, sharing no code with the engine: a stored Jacobian,
// and Newton from the old state. It judges whole runs in the tests, and is the benchmark's peer.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <vector>

#include "compacton/value.hpp"

namespace reference {

/// Row i has the entries at offsets -2 to +2, around the ring.
using Rows = std::vector<std::array<double, 5>>;
/// Replaces the right-hand side by the solution. False if the matrix is singular.
using LinearSolver = std::function<bool(const Rows&, std::vector<double>&)>;

using Dgbsv = void(const int* n, const int* kl, const int* ku, const int* nrhs, double* ab,
                   const int* ldab, int* ipiv, double* b, const int* ldb, int* info);

/// Folds the ring into a band. Null takes the system's LAPACK.
LinearSolver lapack_solver(Dgbsv* dgbsv = nullptr);

/// The rows of the Butcher table after the first, each up to its diagonal.
std::vector<std::vector<double>> esdirk_table(const std::string& rule);

struct Outcome {
  std::vector<double> u;
  std::int64_t steps = 0;  ///< Fewer than asked for if Newton failed.
  std::int64_t iterations = 0;
};

/// With a `newton.tolerance` of 0, it iterates until rounding stops the updates from shrinking.
Outcome integrate(const compacton::Parameters& parameters, std::vector<double> u,
                  const LinearSolver& solve);

}  // namespace reference
