#include "host/domain/small_matrices.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <utility>

namespace compacton {
namespace {

using Complex = WaveEquations::Complex;
using SmallMatrix = Eigen::Matrix<Complex, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor, 8, 8>;

/// Entries differ by powers of the wave number, and the largest would drown the others.
void balance(SmallMatrix& matrix) {
  for (int pass = 0; pass < 6; ++pass) {
    for (Eigen::Index i = 0; i < matrix.rows(); ++i) {
      double row = 0;
      double column = 0;
      for (Eigen::Index j = 0; j < matrix.rows(); ++j) {
        row += j != i ? std::norm(matrix(i, j)) : 0;
        column += j != i ? std::norm(matrix(j, i)) : 0;
      }
      if (row == 0 || column == 0) continue;
      const double factor = std::sqrt(std::sqrt(row / column));
      for (Eigen::Index j = 0; j < matrix.rows(); ++j) {
        matrix(i, j) /= factor;
        matrix(j, i) *= factor;
      }
    }
  }
}

}  // namespace

void WaveEquations::differentiate(int equation) {
  for (int f = 0; f < fields_; ++f) mass(equation, f) = std::exchange(stiffness(equation, f), 0);
}

std::vector<Complex> WaveEquations::rates() const {
  const SmallMatrix of_mass = SmallMatrix::Map(mass_.data(), fields_, fields_);
  const SmallMatrix of_stiffness = SmallMatrix::Map(stiffness_.data(), fields_, fields_);
  SmallMatrix a = -of_mass.partialPivLu().solve(of_stiffness);
  if (!a.allFinite()) return {};
  if (fields_ == 1) return {a(0, 0)};
  if (fields_ == 2) {
    const Complex mean = (a(0, 0) + a(1, 1)) / 2.0;
    const Complex spread = std::sqrt((a(0, 0) - mean) * (a(0, 0) - mean) + a(0, 1) * a(1, 0));
    return {mean + spread, mean - spread};
  }
  balance(a);
  const Eigen::ComplexSchur<SmallMatrix> schur(a, false);
  std::vector<Complex> found;
  for (int k = 0; k < fields_ && schur.info() == Eigen::Success; ++k)
    found.push_back(schur.matrixT()(k, k));
  return found;
}

}  // namespace compacton
