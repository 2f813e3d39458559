// How far a five-point scheme's du/dt is from the equation's. Each stencil is compared with the
// mass stencil times an 11-point difference.
#include <algorithm>
#include <cmath>

#include "host/discretisation/five_points.hpp"
#include "host/domain/fold.hpp"

namespace compacton {
namespace {

constexpr int error_reach = Discretisation::truncation_reach;
using Weights = std::array<double, error_reach + 1>;  ///< Offsets from 0 up.

/// The central differences on 11 points, at offsets 0 to 5, for derivatives 1 to 4.
constexpr std::array<std::array<double, 6>, 4> wide_differences{
    {{0, 5.0 / 6, -5.0 / 21, 5.0 / 84, -5.0 / 504, 1.0 / 1260},
     {-5269.0 / 1800, 5.0 / 3, -5.0 / 21, 5.0 / 126, -5.0 / 1008, 1.0 / 3150},
     {0, -1669.0 / 720, 4369.0 / 2520, -541.0 / 1120, 1261.0 / 15120, -41.0 / 6048},
     {1529.0 / 120, -1669.0 / 180, 4369.0 / 1260, -541.0 / 840, 1261.0 / 15120, -41.0 / 7560}}};

double wide_weight(int derivative, int offset) {
  if (std::abs(offset) > 5) return 0;
  const double weight = wide_differences[derivative - 1][std::abs(offset)];
  return offset < 0 && derivative % 2 == 1 ? -weight : weight;
}

/// Differences come before weights, which keeps rounding small on fine grids.
void add_stencil(const Weights weights, bool is_odd, const double* v, std::span<double> sums) {
  vectorised([&] {
    const auto apply = [&](auto difference) {
      for (std::ptrdiff_t i = 0; i < std::ssize(sums); ++i) {
        double sum = 0;
        for (int k = 1; k <= error_reach; ++k) sum += weights[k] * difference(v + i, k);
        sums[i] += sum;
      }
    };
    if (is_odd) {
      apply([](const double* at, int k) { return at[k] - at[-k]; });
    } else {
      apply([](const double* at, int k) { return (at[k] - at[0]) + (at[-k] - at[0]); });
    }
  });
}

Weights error_of(const Stencils& stencils, int derivative, double dx) {
  const double scale = std::pow(dx, -derivative);
  Weights weights{};
  for (int offset = 1; offset <= error_reach; ++offset) {
    double weight = offset <= 2 ? stencils.derivative[derivative - 1][offset + 2] : 0;
    for (int k = -2; k <= 2; ++k)
      weight -= stencils.mass[k + 2] * wide_weight(derivative, offset - k);
    weights[offset] = scale * weight;
  }
  return weights;
}

}  // namespace

void FivePoints::add_second_order_error(std::span<const double> fine,
                                        std::span<const double> coarse,
                                        std::span<double> error) const {
  const std::size_t margin = (fine.size() - error.size()) / 2;
  for (std::size_t i = margin; i + margin < fine.size(); ++i) {
    double exact = 0;
    for (int k = 0; k < 5; ++k)
      exact += stencils_.mass[k] * (4 * fine[i + k - 2] - coarse[i + k - 2]);
    error[i - margin] += fine[i] - exact / 3;
  }
}

void FivePoints::add_stencil_error(int order, double dx, std::span<const double> values,
                                   std::span<double> error) const {
  add_stencil(error_of(stencils_, order, dx), order % 2 == 1, values.data() + error_reach, error);
}

/// Terms with one power of u share a pass. An exponent of 0 stands for du/dt.
void FivePoints::add_truncation(const Grid& grid, const Piece& piece, std::span<const double> rate,
                                std::span<double> error) const {
  add_own_truncation(grid, piece, error);
  std::vector<std::tuple<kernels::Power, bool, Weights>> terms;
  const auto add = [&](int order, double coefficient, kernels::Power power) {
    if (coefficient == 0) return;
    auto term = std::ranges::find_if(terms, [&](const auto& other) {
      return std::get<0>(other).exponent == power.exponent &&
             std::get<1>(other) == (order % 2 == 1);
    });
    if (term == terms.end()) term = terms.insert(term, {power, order % 2 == 1, {}});
    const Weights weights = error_of(stencils_, order, grid.dx());
    for (int k = 1; k <= error_reach; ++k) std::get<Weights>(*term)[k] += coefficient * weights[k];
  };
  constexpr kernels::Power linear{kernels::PowerKind::whole, 1};
  add(1, -equation_->c0, linear);
  if (law_ != nullptr) {
    add(1, law_->a, law_->power(law_->l));
    add(1, law_->a2, law_->power(law_->l2));
    add(3, law_->stiffness ? 0 : law_->b, law_->power(law_->p));
  }
  add(2, -equation_->kappa, {kernels::PowerKind::whole, 0});
  add(2, -equation_->nu, linear);
  add(4, equation_->mu, linear);
  const std::span<const double> u = piece.u;
  std::vector<double> flux;
  for (const auto& [power, is_odd, weights] : terms) {
    const double exponent = power.exponent;
    if (exponent > 1) {
      flux.resize(u.size());
      fluxes_of(power, u, flux.data());
    }
    const double* v = (exponent > 1    ? flux.data()
                       : exponent == 1 ? u.data()
                                       : rate.data()) +
                      error_reach;
    add_stencil(weights, is_odd, v, error);
  }
}

}  // namespace compacton
