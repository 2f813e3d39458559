#include "host/solve/sparse_solver.hpp"

#include <Eigen/QR>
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

std::vector<double> shortest_sum(std::vector<double> fixed,
                                 const std::vector<std::vector<double>>& free) {
  auto sum = Eigen::VectorXd::Map(fixed.data(), std::ssize(fixed));
  Eigen::MatrixXd columns(sum.size(), std::ssize(free));
  for (Eigen::Index k = 0; k < columns.cols(); ++k)
    columns.col(k) = Eigen::VectorXd::Map(free[k].data(), sum.size());
  const Eigen::VectorXd multiples = columns.householderQr().solve(Eigen::VectorXd(sum));
  sum -= columns * multiples;
  return fixed;
}

}  // namespace compacton
