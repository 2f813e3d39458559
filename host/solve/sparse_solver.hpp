// A general sparse system, and least squares, by Eigen. Its headers stay in one file, since they
// compile slowly.
#pragma once

#include <memory>
#include <vector>

namespace compacton {

/// Entries at one place are added up.
struct SparseEntry {
  int row, column;
  double value;
};

class SparseSolver {
 public:
  SparseSolver(int size, std::vector<SparseEntry> entries);
  ~SparseSolver();

  /// NaN if the matrix is singular.
  std::vector<double> solve(const std::vector<double>& rhs) const;

 private:
  struct Factors;
  std::unique_ptr<Factors> factors_;
};

/// The shortest vector that is `fixed` plus multiples of a few others.
std::vector<double> shortest_sum(std::vector<double> fixed,
                                 const std::vector<std::vector<double>>& free);

/// Makes a few columns orthonormal. Returns the old ones in terms of the new.
std::vector<std::vector<double>> orthonormalise(std::vector<std::vector<double>>& columns);

/// The shortest solution of a few independent equations, each given by its row.
std::vector<double> shortest_solution(std::vector<std::vector<double>> rows,
                                      std::vector<double> values);

}  // namespace compacton
