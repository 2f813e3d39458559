#include "host/stability/sparse_solver.hpp"

#include <Eigen/SparseLU>

namespace compacton {

struct SparseSolver::Factors : Eigen::SparseLU<Eigen::SparseMatrix<double>> {};

SparseSolver::SparseSolver(int size, std::vector<SparseEntry> entries)
    : factors_(std::make_unique<Factors>()) {
  std::vector<Eigen::Triplet<double>> triplets;
  triplets.reserve(entries.size());
  for (const auto& [row, column, value] : entries) triplets.emplace_back(row, column, value);
  entries = {};
  Eigen::SparseMatrix<double> matrix(size, size);
  matrix.setFromTriplets(triplets.begin(), triplets.end());
  triplets = {};
  factors_->compute(matrix);
}

SparseSolver::~SparseSolver() = default;

std::vector<double> SparseSolver::solve(const std::vector<double>& rhs) const {
  std::vector<double> solution(rhs.size(), std::nan(""));
  if (factors_->info() == Eigen::Success)
    Eigen::VectorXd::Map(solution.data(), std::ssize(rhs)) =
        factors_->solve(Eigen::VectorXd::Map(rhs.data(), std::ssize(rhs)));
  return solution;
}

}  // namespace compacton
