#include "host/domain/eigenvalues.hpp"

#include <Spectra/GenEigsSolver.h>

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <numbers>
#include <optional>
#include <random>

#include <memory>
#include <utility>
#include "host/domain/fold.hpp"
#include "host/domain/fourier.hpp"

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
  // One start holds only one direction of a repeated eigenvalue, so each pass needs its own.
  std::mt19937_64 engine(known.cols());
  VectorXd start(known.rows());
  for (double& value : start) value = static_cast<double>(engine() >> 11U) * 0x1p-52 - 1;
  for (const auto& [power, restarts] :
       {std::pair(12, 3), std::pair(80, 3), std::pair(static_cast<int>(0.25 / least_gap), 6)}) {
    DeflatedPower deflated{&map, &known, power};
    Spectra::GenEigsSolver<DeflatedPower> arnoldi(deflated, 1, krylov_size);
    try {
      arnoldi.init(start.data());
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

/// In blocks, which this level of optimisation vectorises.
void take_away(double share, const double* other, double* own, Index count) {
  vectorised([=] {
    const Index whole = count / 8 * 8;
    for (Index i = 0; i < whole; i += 8) {
      std::array<double, 8> block{};
      for (Index k = 0; k < 8; ++k) block[k] = own[i + k] - share * other[i + k];
      std::ranges::copy(block, own + i);
    }
    for (Index i = whole; i < count; ++i) own[i] -= share * other[i];
  });
}

MatrixXd image_of(const LinearMap& map, MatrixXd columns) {
  for (Index k = 0; k < columns.cols(); ++k)
    map({&columns(0, k), static_cast<std::size_t>(columns.rows())});
  return columns;
}

Eigen::VectorXcd times(const MatrixXd& matrix, const std::vector<std::complex<double>>& vector) {
  const auto z = Eigen::VectorXcd::Map(vector.data(), std::ssize(vector));
  Eigen::VectorXcd product(matrix.rows());
  product.real() = matrix * VectorXd(z.real());
  product.imag() = matrix * VectorXd(z.imag());
  return product;
}

std::vector<Eigenpair> pairs_of(const MatrixXd& matrix) {
  if (!matrix.allFinite()) return {};
  const Eigen::EigenSolver<MatrixXd> solver(matrix);
  if (solver.info() != Eigen::Success) return {};
  const Eigen::MatrixXcd vectors = solver.eigenvectors();
  std::vector<Eigenpair> pairs;
  pairs.reserve(matrix.cols());
  for (Index k = 0; k < matrix.cols(); ++k)
    pairs.push_back({solver.eigenvalues()[k], {vectors.col(k).begin(), vectors.col(k).end()}});
  std::ranges::sort(pairs, std::greater(), [](const Eigenpair& pair) {
    return std::pair(std::abs(pair.value), pair.value.imag());
  });
  return pairs;
}

/// Those of the map within the orthonormal `basis`, as long as they are the map's own.
std::vector<Eigenpair> pairs_within(const LinearMap& map, const MatrixXd& basis) {
  const MatrixXd image = image_of(map, basis);
  const std::vector<Eigenpair> small = pairs_of(basis.transpose() * image);
  std::vector<Eigenpair> pairs;
  for (const auto& [value, weights] : small) {
    const Eigen::VectorXcd vector = times(basis, weights);
    if (!((times(image, weights) - value * vector).norm() <
          largest_residual * std::abs(small[0].value)))
      break;
    pairs.push_back({value, {vector.begin(), vector.end()}});
  }
  return pairs;
}

}  // namespace

void find_leading_eigenpairs(const LinearMap& map, std::size_t size, std::size_t most,
                             double least_gap,
                             const std::function<bool(std::vector<Eigenpair>)>& are_enough) {
  MatrixXd known(size, 0);
  while (static_cast<std::size_t>(known.cols()) < most) {
    const Index before = known.cols();
    if (const auto direction = next_direction(map, known, least_gap))
      add_directions(*direction, known);
    if (known.cols() == before || are_enough(pairs_within(map, known))) break;
  }
}

std::vector<Eigenpair> dense_eigenpairs(const LinearMap& map, std::size_t size) {
  return pairs_of(
      image_of(map, MatrixXd::Identity(static_cast<Index>(size), static_cast<Index>(size))));
}

RitzPairs ritz_pairs(const LinearMap& map, std::size_t size, std::size_t dimension,
                     std::size_t starts, const LinearMap& draw) {
  const auto n = static_cast<Index>(size);
  const Index m = std::min(n, static_cast<Index>(dimension));
  const auto p = static_cast<Index>(starts);
  const auto basis = std::make_shared<MatrixXd>(n, m + p);
  MatrixXd small = MatrixXd::Zero(m + p, m);
  // Column k loses its shares of those before it, which are returned with its length.
  const auto orthogonalise = [&](Index k) {
    double* own = &(*basis)(0, k);
    VectorXd shares = VectorXd::Zero(k + 1);
    double length = std::sqrt(dot(own, own, n));
    const double whole = length;
    for (int pass = 0; pass < 3; ++pass) {
      for (Index j = k - 1; j >= 0; --j) {
        const double* other = &(*basis)(0, j);
        const double share = dot(own, other, n);
        shares[j] += share;
        take_away(share, other, own, n);
      }
      const double before = std::exchange(length, std::sqrt(dot(own, own, n)));
      if (length > 0.5 * before) break;
    }
    shares[k] = k < n && length > 1e-14 * whole ? length : 0;
    basis->col(k) *= shares[k] > 0 ? 1 / length : 0;
    return shares;
  };
  for (Index k = 0; k < m + p; ++k) {
    const std::span<double> column(&(*basis)(0, k), size);
    if (k >= p) {
      basis->col(k) = basis->col(k - p);
      map(column);
      small.col(k - p).head(k + 1) = orthogonalise(k);
    }
    if (k < p || (k < m && small(k, k - p) == 0)) {
      draw(column);
      orthogonalise(k);
    }
  }
  const auto pairs = std::make_shared<std::vector<Eigenpair>>(pairs_of(small.topRows(m)));
  RitzPairs found;
  for (const auto& [value, weights] : *pairs) {
    found.values.push_back(value);
    found.residuals.push_back(times(small.bottomRows(p), weights).norm());
  }
  found.vector = [basis, pairs](std::size_t k) {
    std::vector<std::complex<double>> weights = (*pairs)[k].vector;
    weights.resize(basis->cols());
    const Eigen::VectorXcd vector = times(*basis, weights);
    return std::vector<std::complex<double>>(vector.begin(), vector.end());
  };
  return found;
}

std::complex<double> rayleigh_quotient(const LinearMap& map,
                                       const std::vector<std::complex<double>>& vector) {
  const auto z = Eigen::VectorXcd::Map(vector.data(), std::ssize(vector));
  MatrixXd parts(z.size(), 2);
  parts << z.real(), z.imag();
  return z.dot(times(image_of(map, parts), {1, {0, 1}}));
}

double strongest_wave_number(const std::vector<std::complex<double>>& fields, std::int64_t points) {
  const auto size = [](std::complex<double> z) { return std::norm(z); };
  const auto first =
      fields.begin() +
      (std::ranges::max_element(fields, {}, size) - fields.begin()) / points * points;
  const std::vector<std::complex<double>> values(first, first + points);
  const std::vector<std::complex<double>> transform = fourier_transform(values);
  const auto k = std::ranges::max_element(transform, {}, size) - transform.begin();
  return 2 * std::numbers::pi * static_cast<double>(std::min(k, std::ssize(values) - k)) /
         static_cast<double>(values.size());
}

}  // namespace compacton
