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

std::vector<std::vector<double>> orthonormalise(std::vector<std::vector<double>>& columns) {
  const Eigen::Index count = std::ssize(columns);
  const Eigen::Index size = std::ssize(columns[0]);
  Eigen::MatrixXd matrix(size, count);
  for (Eigen::Index k = 0; k < count; ++k)
    matrix.col(k) = Eigen::VectorXd::Map(columns[k].data(), size);
  const Eigen::HouseholderQR<Eigen::MatrixXd> factors(matrix);
  std::vector<std::vector<double>> old(count, std::vector<double>(std::min(count, size)));
  for (Eigen::Index k = 0; k < count; ++k) {
    std::copy_n(&factors.matrixQR()(0, k), std::min(k + 1, size), old[k].begin());
    if (k < size)
      Eigen::VectorXd::Map(columns[k].data(), size) =
          factors.householderQ() * Eigen::VectorXd(Eigen::VectorXd::Unit(size, k));
  }
  columns.resize(std::min(count, size));
  return old;
}

std::vector<double> shortest_solution(std::vector<std::vector<double>> rows,
                                      std::vector<double> values) {
  const std::vector<std::vector<double>> triangle = orthonormalise(rows);
  std::vector<double> solution(rows[0].size());
  for (std::size_t k = 0; k < rows.size(); ++k) {
    for (std::size_t j = 0; j < k; ++j) values[k] -= triangle[k][j] * values[j];
    values[k] = triangle[k][k] != 0 ? values[k] / triangle[k][k] : 0;
    for (std::size_t i = 0; i < solution.size(); ++i) solution[i] += values[k] * rows[k][i];
  }
  return solution;
}

}  // namespace compacton
