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

}  // namespace compacton
