// L(r,s) and the PT-symmetric compactons: u_t is the x derivative of the gradient of
// H = integral of alpha/(m-1) u^s u_x^m - u^r/(r(r-1)). docs/method.md has its discretisation.
//
// Its convection is that of K(l,p) with l = r - 1, and its dispersion has the degree p = s + m - 1.
#include "host/problem/lagrangian_equation.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/algebra/calculus.hpp"
#include "host/domain/fold.hpp"
#include "host/input/limits.hpp"
#include "host/problem/k_equation.hpp"

namespace compacton {
namespace {

class LagrangianEquation final : public KEquation {
 public:
  LagrangianEquation(const LinearTerms& linear, const LagrangianLaw& law)
      : KEquation(linear, {law.s + law.m - 1, law.r - 1, law.focusing / (law.r - 1),
                           2 * law.alpha / (law.s + law.m - 1), law.flux, 0, 3,
                           Stiffness{law.s, law.m, law.alpha}}),
        focusing_(law.focusing) {}

  double critical_exponent() const override { return p + 2 * m_; }

  SortedTerms own_terms() const override {
    using algebra::Symbol;
    const algebra::Expression density =
        flux_of_u(s_ + 1) / Symbol::u * algebra::power(Symbol::u_x, m_) * (alpha_ / (m_ - 1));
    SortedTerms own;
    own.pointwise[1] = a * flux_of_u(l);
    own.flux = total_derivative(partial_derivative(density, Symbol::u_x)) -
               partial_derivative(density, Symbol::u);
    return own;
  }

  Invariants invariants(const FieldView& field) const override {
    return {stiffness_sum(field) - focusing_sum(field) + drift_sum(field), square_sum(field)};
  }

  Invariants invariant_scales(const FieldView& sizes) const override {
    return {
        std::abs(stiffness_sum(sizes)) + std::abs(focusing_sum(sizes)) + std::abs(drift_sum(sizes)),
        square_sum(sizes)};
  }

  /// Its energy has no sign, but its momentum is a norm.
  InvariantLaws invariant_laws() const override {
    return {.momentum_degree = kappa == 0 ? 2.0 : 0.0, .norm = InvariantLaws::Norm::momentum};
  }

 private:
  std::optional<SolitaryWave> wave_with(double speed, double side) const override {
    if (p == 1) return KEquation::wave_with(speed, side);
    const double size = std::pow(speed * l * (l + 1) / (2 * std::abs(focusing_)), 1 / (l - 1));
    const double stretch = (p - 1) / m_;
    const double edge = stretch / (l - 1);
    const double crest = 1 - 1 / m_;
    const double half_width = std::pow(2 * std::abs(alpha_) / speed, 1 / m_) *
                              std::pow(size, stretch) * beta_of(edge, crest) / (l - 1);
    if (!(half_width > 0)) return std::nullopt;
    const double radius = half_width * std::numbers::sqrt2 / std::numbers::pi;  // As for a cosine.
    return SolitaryWave{std::copysign(size, side), std::copysign(speed, mirrored(l, side) * a) - c0,
                        half_width, radius, [edge, crest, power = l](double reach) {
                          return unraised(beta_profile(edge, crest, reach), power);
                        }};
  }

  /// The dispersive part of the discrete Hamiltonian.
  double stiffness_sum(const FieldView& field) const {
    constexpr std::int64_t piece = 1024;
    std::array<double, piece + 1> u;     // NOLINT: filled before use.
    std::array<double, piece + 1> term;  // NOLINT
    double sum = 0;
    for (std::int64_t first = 0; first < field.grid.points; first += piece) {
      const std::int64_t count = std::min(piece, field.grid.points - first);
      std::copy_n(&field.u[first], count, u.begin());
      u[count] = field[first + count];
      fluxes_of(power(s_ + 1), std::span(u).first(count + 1), term.data());
      for (std::int64_t i = 0; i < count; ++i) term[i] = term[i + 1] - term[i];
      for (int factor = 2; factor < m_; ++factor) {
        for (std::int64_t i = 0; i < count; ++i) term[i] *= u[i + 1] - u[i];
      }
      sum += fold(count, [&](std::int64_t i) { return term[i] * (u[i + 1] - u[i]); });
    }
    return sum * alpha_ / ((m_ - 1) * (s_ + 1) * std::pow(field.grid.dx(), m_));
  }

  double focusing_sum(const FieldView& field) const {
    return focusing_ * power_sum(field.u, l) / (l * (l + 1));
  }

  /// The frame is a symmetry only without kappa. With it, its term is part of H.
  double drift_sum(const FieldView& field) const {
    return kappa != 0 ? c0 * power_sum(field.u, 1) / 2 : 0;
  }

  double s_ = stiffness->s, m_ = stiffness->m, alpha_ = stiffness->alpha, focusing_;
};

std::shared_ptr<const Equation> make_lagrangian(KeyValues& values, const LinearTerms& linear) {
  values.settle("m", 2.0);
  values.settle("alpha", 0.5);
  values.settle("flux", "odd");
  const auto lies_within = [&](const char* key, double low) {
    return values.number(key) >= low && values.number(key) <= limits::exponent;
  };
  values.require("r", lies_within("r", 2), "must lie between 2 and 16");
  values.require(
      "s", values.number("s") == 0 || lies_within("s", 1),
      "must be 0, or lie between 1 and 16. Below 1 the slope of u^s is infinite at u = 0.");
  values.require("m", lies_within("m", 2) && std::fmod(values.number("m"), 2) == 0,
                 "must be even, from 2 to 16. An odd power of u_x has no real compacton.");
  return lagrangian_equation(linear, {values.number("r"), values.number("s"), values.number("m"),
                                      values.number("alpha"), settle_flux(values, {"r", "s"})});
}

}  // namespace

std::shared_ptr<Equation> lagrangian_equation(const LinearTerms& linear, const LagrangianLaw& law) {
  return std::make_shared<LagrangianEquation>(linear, law);
}

EquationFamily lagrangian_family() {
  return {"lagrangian",
          {flux_key(), later({"r", KeyKind::number}), later({"s", KeyKind::non_negative}),
           later({"m", KeyKind::whole}), later({"alpha", KeyKind::number})},
          make_lagrangian};
}

}  // namespace compacton
