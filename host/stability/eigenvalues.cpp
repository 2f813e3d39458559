#include "host/stability/eigenvalues.hpp"

#include <Spectra/GenEigsSolver.h>

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <numbers>
#include <numeric>
#include <optional>

#include "host/model/fourier.hpp"

namespace compacton {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr double largest_residual = 1e-6;  // Of a pair that is returned.

/// A power of the map, without the directions that are already known. Spectra names the members.
struct DeflatedPower {
  using Scalar = double;
  const LinearMap* map;
  const MatrixXd* known;
  int power;

  Index rows() const { return known->rows(); }
  Index cols() const { return known->rows(); }
  void perform_op(const double* from, double* to) const {
    auto image = VectorXd::Map(to, rows());
    image = VectorXd::Map(from, rows());
    for (int done = 0; done < power; ++done) {
      (*map)({to, static_cast<std::size_t>(rows())});
      for (Index k = 0; k < known->cols(); ++k) image -= known->col(k).dot(image) * known->col(k);
    }
  }
};

/// By Arnoldi's method. Eigenvalues near a crowded circle stand out better in a power of the map.
std::optional<Eigen::VectorXcd> next_direction(const LinearMap& map, const MatrixXd& known,
                                               double least_gap) {
  constexpr Index krylov_size = 20;
  for (const auto& [power, restarts] :
       {std::pair(12, 3), std::pair(80, 3), std::pair(static_cast<int>(0.25 / least_gap), 6)}) {
    DeflatedPower deflated{&map, &known, power};
    Spectra::GenEigsSolver<DeflatedPower> arnoldi(deflated, 1, krylov_size);
    try {
      arnoldi.init();
      if (arnoldi.compute(Spectra::SortRule::LargestMagn, restarts, 2e-8) > 0)
        return arnoldi.eigenvectors().col(0);
    } catch (const std::runtime_error&) {
      break;  // The small eigenvalue problem has failed.
    }
  }
  return std::nullopt;
}

/// The real and the imaginary part, unless they are parallel.
void add_directions(const Eigen::VectorXcd& direction, MatrixXd& known) {
  const std::complex<double> square = direction.cwiseProduct(direction).sum();
  const Eigen::VectorXcd turned = direction * std::polar(1.0, -std::arg(square) / 2);
  for (VectorXd part : {VectorXd(turned.real()), VectorXd(turned.imag())}) {
    for (Index k = 0; k < 2 * known.cols(); ++k)
      part -= known.col(k % known.cols()).dot(part) * known.col(k % known.cols());
    if (part.norm() < 1e-6) continue;
    known.conservativeResize(Eigen::NoChange, known.cols() + 1);
    known.rightCols<1>() = part.normalized();
  }
}

/// Those of the map within the orthonormal `basis`, as long as they are the map's own.
std::vector<Eigenpair> pairs_within(const LinearMap& map, const MatrixXd& basis, std::size_t count,
                                    const IsWanted& is_wanted) {
  MatrixXd image = basis;
  for (Index k = 0; k < image.cols(); ++k)
    map({&image(0, k), static_cast<std::size_t>(image.rows())});
  if (!image.allFinite()) return {};
  const Eigen::EigenSolver<MatrixXd> small(basis.transpose() * image);
  if (small.info() != Eigen::Success) return {};
  const Eigen::VectorXcd& values = small.eigenvalues();
  const Eigen::MatrixXcd vectors = small.eigenvectors();
  std::vector<Index> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, std::greater(),
                    [&](Index k) { return std::pair(std::abs(values[k]), values[k].imag()); });
  const auto times = [](const MatrixXd& matrix, const Eigen::VectorXcd& z) {
    Eigen::VectorXcd product(matrix.rows());
    product.real() = matrix * VectorXd(z.real());
    product.imag() = matrix * VectorXd(z.imag());
    return product;
  };
  std::vector<Eigenpair> pairs;
  for (const Index k : order) {
    const Eigen::VectorXcd vector = times(basis, vectors.col(k));
    if (pairs.size() == count || !((times(image, vectors.col(k)) - values[k] * vector).norm() <
                                   largest_residual * std::abs(values[order[0]])))
      break;
    Eigenpair pair{values[k], {vector.begin(), vector.end()}};
    if (is_wanted(pair)) pairs.push_back(std::move(pair));
  }
  return pairs;
}

}  // namespace

std::vector<Eigenpair> leading_eigenpairs(const LinearMap& map, std::size_t size, std::size_t count,
                                          const IsWanted& is_wanted, double least_gap) {
  MatrixXd known(size, 0);
  std::vector<Eigenpair> pairs;
  while (pairs.size() < count && static_cast<std::size_t>(known.cols()) < count + 8) {
    const Index before = known.cols();
    if (const auto direction = next_direction(map, known, least_gap))
      add_directions(*direction, known);
    if (known.cols() == before) break;
    pairs = pairs_within(map, known, count, is_wanted);
  }
  return pairs;
}

std::vector<Eigenpair> dense_eigenpairs(const LinearMap& map, std::size_t size, std::size_t count,
                                        const IsWanted& is_wanted) {
  return pairs_within(map, MatrixXd::Identity(static_cast<Index>(size), static_cast<Index>(size)),
                      count, is_wanted);
}

double strongest_wave_number(const std::vector<std::complex<double>>& values) {
  const std::vector<std::complex<double>> transform = fourier_transform(values);
  const auto k =
      std::ranges::max_element(transform, {}, [](std::complex<double> z) { return std::norm(z); }) -
      transform.begin();
  return 2 * std::numbers::pi * static_cast<double>(std::min(k, std::ssize(values) - k)) /
         static_cast<double>(values.size());
}

}  // namespace compacton
