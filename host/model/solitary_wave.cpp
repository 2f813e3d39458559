#include "host/model/solitary_wave.hpp"

#include <array>
#include <boost/math/special_functions/beta.hpp>
#include <cmath>
#include <numbers>

namespace compacton {
namespace {

namespace policies = boost::math::policies;
using InDoubles = policies::policy<policies::promote_double<false>,
                                   policies::evaluation_error<policies::ignore_error>>;

/// Every peak in every row of a series makes a wave, with the same few exponents.
double beta_of(double a, double b) {
  thread_local std::array<double, 3> last{};
  if (last[0] != a || last[1] != b) last = {a, b, boost::math::beta(a, b, InDoubles())};
  return last[2];
}

double raised(double base, double exponent) {
  return exponent == 1 ? base : exponent == 0 ? 1 : std::pow(base, exponent);
}

bool is_even_power(const Equation& equation, double exponent) {
  return equation.flux == FluxKind::power && 2 * std::floor(exponent / 2) == exponent;
}

/// The factor that a term with this exponent gains when u is written as side * w.
double mirrored(const Equation& equation, double exponent, double side) {
  return side < 0 && is_even_power(equation, exponent) ? -1 : 1;
}

double side_of(const Equation& equation, double c) {
  if (has_waves(equation, 1) != has_waves(equation, -1)) return has_waves(equation, 1) ? 1 : -1;
  return is_even_power(equation, equation.l) ? c * equation.a : c;
}

/// The coefficient of dispersion that a wave of speed c feels.
double felt_dispersion(const Equation& equation, double c) {
  return equation.b + equation.kappa * (c - equation.c0);
}

/// With y = |height|^(l-1), a soliton under two convection terms has c = first y + second y^2.
struct SpeedLaw {
  double first, second;

  SpeedLaw(const Equation& equation, double side)
      : first(2 * mirrored(equation, equation.l, side) * equation.a / (equation.l + 1)),
        second(mirrored(equation, equation.l2, side) * equation.a2 / equation.l) {}
};

constexpr double soliton_cut = 19;  // sech^2 of it is 1e-16.

}  // namespace

bool has_closed_form(const Equation& equation) {
  if (equation.kappa == 0 && equation.a2 == 0) return true;
  return equation.has_linear_dispersion() &&
         (equation.a2 == 0 || std::abs(equation.l2 - (2 * equation.l - 1)) < 1e-12);
}

bool has_waves(const Equation& equation, double side) {
  if (equation.l == 1 || !has_closed_form(equation)) return false;
  if (equation.kappa != 0 || equation.a2 != 0) return true;
  return mirrored(equation, equation.l, side) * equation.a * mirrored(equation, equation.p, side) *
             equation.b >
         0;
}

SolitaryWave::SolitaryWave(const Equation& equation, double c) : l_(equation.l) {
  if (equation.a2 == 0) {
    *this = SolitaryWave(equation, std::abs(c), side_of(equation, c));
    return;
  }
  // The branch that a2 = 0 would give, unless c points against the only way that waves can go.
  const double direction =
      equation.kappa == 0 ? std::copysign(1.0, equation.b) : std::copysign(1.0, c);
  const double side = equation.a * direction < 0 ? -1 : 1;
  make_gardner_soliton(equation, direction * std::abs(c), c * direction > 0 ? side : -side,
                       direction);
}

SolitaryWave::SolitaryWave(const Equation& equation, double speed, double side) : l_(equation.l) {
  if (equation.is_lagrangian && equation.p > 1) {
    make_lagrangian_compacton(equation, speed, side);
  } else {
    make_k_wave(equation, speed, side);
  }
}

void SolitaryWave::make_k_wave(const Equation& equation, double speed, double side) {
  const double p = equation.has_linear_dispersion() ? 1 : equation.p;
  const double size = raised(speed * (p + l_) / (std::abs(equation.a) * (p + 1)), 1 / (l_ - 1));
  const double c = std::copysign(speed, mirrored(equation, l_, side) * equation.a);
  const double b = felt_dispersion(equation, c);
  height_ = std::copysign(size, side);
  velocity_ = c - equation.c0;
  if (p == 1 && b * c <= 0) return;
  radius_ = std::sqrt(std::abs(b) * p * (p + l_) / (std::abs(equation.a) * (l_ - 1)) *
                      raised(size, p - l_));
  const double scale = radius_ / std::sqrt(2 * (l_ - 1));
  profile_ = p == 1 ? Profile::sech : p == l_ ? Profile::cosine : Profile::beta;
  first_ = (p - 1) / (2 * (l_ - 1));
  second_ = 0.5;
  half_width_ =
      p == 1 ? 2 * scale * soliton_cut * std::max(1.0, l_ - 1) : scale * beta_of(first_, second_);
}

void SolitaryWave::make_lagrangian_compacton(const Equation& equation, double speed, double side) {
  const double size = std::pow(speed * l_ * (l_ + 1) / 2, 1 / (l_ - 1));
  const double degree = (equation.p - 1) / equation.m;
  height_ = std::copysign(size, side);
  velocity_ = mirrored(equation, l_, side) * speed - equation.c0;
  profile_ = Profile::beta;
  first_ = degree / (l_ - 1);
  second_ = 1 - 1 / equation.m;
  half_width_ = std::pow(2 * std::abs(equation.alpha) / speed, 1 / equation.m) *
                std::pow(size, degree) * beta_of(first_, second_) / (l_ - 1);
  radius_ = half_width_ * std::numbers::sqrt2 / std::numbers::pi;  // As for a squared cosine.
}

/// y = 2c / (first + root cosh kx).
void SolitaryWave::make_gardner_soliton(const Equation& equation, double c, double side,
                                        double root_sign) {
  const SpeedLaw law(equation, side);
  const double root = root_sign * std::sqrt(law.first * law.first + 4 * law.second * c);
  const double k = (l_ - 1) * std::sqrt(c / felt_dispersion(equation, c));
  height_ = std::copysign(std::pow(2 * c / (law.first + root), 1 / (l_ - 1)), side);
  velocity_ = c - equation.c0;
  profile_ = Profile::gardner;
  first_ = law.first / root;
  radius_ = std::sqrt((l_ - 1) * (1 + first_)) / k;
  half_width_ = (2 * soliton_cut * std::max(1.0, l_ - 1) + std::log1p(std::abs(first_))) / k;
  second_ = k * half_width_;
}

std::optional<SolitaryWave> SolitaryWave::of_height(const Equation& equation, double height) {
  if (!has_waves(equation, height)) return std::nullopt;
  const double y = raised(std::abs(height), equation.l - 1);
  const double p = equation.has_linear_dispersion() || equation.is_lagrangian ? 1 : equation.p;
  SolitaryWave wave(equation, std::abs(equation.a) * y * (p + 1) / (p + equation.l), height);
  if (equation.a2 != 0) {
    const SpeedLaw law(equation, height);
    const double c = (law.first + law.second * y) * y;
    if ((law.first + 2 * law.second * y) * c <= 0) return std::nullopt;
    wave.make_gardner_soliton(equation, c, height, std::copysign(1.0, c));
  }
  return wave.exists() ? std::optional(wave) : std::nullopt;
}

SolitaryWave SolitaryWave::on_background(const Equation& equation, double level) const {
  SolitaryWave wave = *this;
  wave.background_ = level;
  wave.velocity_ += 2 * equation.a * level;
  return wave;
}

double SolitaryWave::at(double distance) const {
  const double reach = std::abs(distance) / half_width_;
  if (!(reach < 1)) return 0;
  double w = 0;
  if (profile_ == Profile::sech) {
    w = std::pow(std::cosh(reach * soliton_cut * std::max(1.0, l_ - 1)), -2);
  } else if (profile_ == Profile::gardner) {
    w = (first_ + 1) / (first_ + std::cosh(reach * second_));
  } else if (profile_ == Profile::cosine) {
    const double cosine = std::cos(reach * std::numbers::pi / 2);
    w = cosine * cosine;
  } else {
    w = boost::math::ibetac_inv(first_, second_, reach, InDoubles());
  }
  return height_ * (l_ == 2 ? w : std::pow(w, 1 / (l_ - 1)));
}

WaveOnBackground wave_between(const Equation& equation, double background, double crest) {
  constexpr int pieces = 16;  // Of Simpson's rule.
  const double height = crest - background;
  const double floor = equation.convection(background);
  const bool weighs_evenly = equation.is_lagrangian || equation.has_linear_dispersion();
  double c = equation.c0;
  // With kappa the weights depend on the speed itself.
  for (int round = equation.kappa != 0 && !weighs_evenly ? 4 : 1; round > 0; --round) {
    double pull = 0;
    double inertia = 0;
    for (int i = 0; i <= pieces; ++i) {
      const double rise = height * i / pieces;
      const double stiffness = weighs_evenly ? 1
                                             : equation.dispersion_slope(background + rise) +
                                                   equation.kappa * (c - equation.c0);
      const double weight = (i % pieces == 0 ? 1 : 2 + 2 * (i % 2)) * stiffness;
      pull += weight * (equation.convection(background + rise) - floor);
      inertia += weight * rise;
    }
    c = pull / inertia;
  }
  const double velocity = c - equation.c0;
  return {velocity, (c * height - (equation.convection(crest) - floor)) /
                        (equation.dispersion_slope(crest) + equation.kappa * velocity)};
}

}  // namespace compacton
