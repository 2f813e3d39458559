// Seeded cyclic pentadiagonal systems, and pivoted LAPACK's word on them.
#pragma once

#include <random>

#include "tests/reference/plain_loop.hpp"
#include "tests/support/runs.hpp"

namespace compacton::test {

struct RandomSystems {
  std::size_t size;
  std::array<std::vector<double>, 5> bands;
  std::vector<double> rhs, solutions;

  /// A `diagonal` of 5 or more makes them dominant.
  RandomSystems(std::size_t unknowns, std::size_t count, std::uint64_t seed, double diagonal)
      : size(unknowns), solutions(unknowns * count) {
    std::mt19937_64 engine(seed);
    std::uniform_real_distribution<double> entry(-1, 1);
    for (std::size_t i = 0; i < solutions.size(); ++i) {
      for (int k = 0; k < 5; ++k) bands[k].push_back(entry(engine) + (k == 2 ? diagonal : 0));
      rhs.push_back(entry(engine));
    }
  }

  std::vector<SolveStatus> solve_with(const SolveOptions& options) {
    return solve({size, {bands[0], bands[1], bands[2], bands[3], bands[4]}, rhs}, solutions,
                 options);
  }

  FactoredSystems factored(const SolveOptions& options) const {
    return FactoredSystems({size, {bands[0], bands[1], bands[2], bands[3], bands[4]}, {}}, options);
  }

  /// Relative to the size of LAPACK's solution.
  double gap_to_lapack(std::size_t system) const {
    reference::Rows rows(size);
    std::vector<double> x(size);
    for (std::size_t i = 0; i < size; ++i) {
      for (int k = 0; k < 5; ++k) rows[i][k] = bands[k][system * size + i];
      x[i] = rhs[system * size + i];
    }
    reference::lapack_solver()(rows, x);
    return largest_gap(x, std::span(solutions).subspan(system * size, size)) /
           largest_gap(x, std::vector<double>(size));
  }

  /// Rows that sum to zero have the constant in their null space.
  void make_singular(std::size_t system) {
    for (std::size_t i = system * size; i < (system + 1) * size; ++i) {
      bands[2][i] = 0;
      for (const int k : {0, 1, 3, 4}) {
        bands[k][i] = std::ceil(std::abs(bands[k][i]) * 64);
        bands[2][i] -= bands[k][i];
      }
    }
  }
};

}  // namespace compacton::test
