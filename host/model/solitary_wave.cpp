#include "host/model/solitary_wave.hpp"

#include <boost/math/special_functions/beta.hpp>
#include <cmath>
#include <numbers>

namespace compacton {
namespace {

namespace policies = boost::math::policies;
using InDoubles = policies::policy<policies::promote_double<false>,
                                   policies::evaluation_error<policies::ignore_error>>;

bool is_even_power(const Equation& equation, double exponent) {
  return equation.flux == FluxKind::power && std::fmod(exponent, 2) == 0;
}

/// The factor that a term with this exponent gains when u is written as side * w.
double mirrored(const Equation& equation, double exponent, double side) {
  return side < 0 && is_even_power(equation, exponent) ? -1 : 1;
}

double side_of(const Equation& equation, double c) {
  if (has_waves(equation, 1) != has_waves(equation, -1)) return has_waves(equation, 1) ? 1 : -1;
  return is_even_power(equation, equation.l) ? c * equation.a : c;
}

/// With w = (u / height)^(l-1), the distance from the edge is a beta integral B_w(alpha, 1/2).
double beta_parameter(double p, double l) {
  return (p - 1) / (2 * (l - 1));
}

constexpr double soliton_cut = 19;  // sech^2 of it is 1e-16.

}  // namespace

bool has_waves(const Equation& equation, double side) {
  return equation.l > 1 && mirrored(equation, equation.l, side) * equation.a *
                                   mirrored(equation, equation.p, side) * equation.b >
                               0;
}

SolitaryWave::SolitaryWave(const Equation& equation, double c)
    : SolitaryWave(equation, std::abs(c), side_of(equation, c)) {}

SolitaryWave::SolitaryWave(const Equation& equation, double speed, double side)
    : p_(equation.p), l_(equation.l) {
  const double size = std::pow(speed * (p_ + l_) / (std::abs(equation.a) * (p_ + 1)), 1 / (l_ - 1));
  height_ = std::copysign(size, side);
  velocity_ = std::copysign(speed, mirrored(equation, l_, side) * equation.a) - equation.c0;
  radius_ = std::sqrt(std::abs(equation.b) * p_ * (p_ + l_) / (std::abs(equation.a) * (l_ - 1)) *
                      std::pow(size, p_ - l_));
  const double scale = radius_ / std::sqrt(2 * (l_ - 1));
  if (p_ == 1) {
    half_width_ = 2 * scale * soliton_cut * std::max(1.0, l_ - 1);
  } else {
    const double alpha = beta_parameter(p_, l_);
    half_width_ = scale * boost::math::beta(alpha, 0.5, InDoubles());
  }
}

SolitaryWave SolitaryWave::of_height(const Equation& equation, double height) {
  const double speed = std::abs(equation.a) * std::pow(std::abs(height), equation.l - 1) *
                       (equation.p + 1) / (equation.p + equation.l);
  return {equation, speed, height};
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
  if (p_ == 1) {
    w = std::pow(std::cosh(reach * soliton_cut * std::max(1.0, l_ - 1)), -2);
  } else if (l_ == p_) {
    const double cosine = std::cos(reach * std::numbers::pi / 2);
    w = cosine * cosine;
  } else {
    w = boost::math::ibetac_inv(beta_parameter(p_, l_), 0.5, reach, InDoubles());
  }
  return height_ * (l_ == 2 ? w : std::pow(w, 1 / (l_ - 1)));
}

WaveOnBackground wave_between(const Equation& equation, double background, double crest) {
  constexpr int pieces = 16;  // Of Simpson's rule.
  const double height = crest - background;
  const double floor = equation.convection(background);
  double pull = 0;
  double inertia = 0;
  for (int i = 0; i <= pieces; ++i) {
    const double rise = height * i / pieces;
    const double weight =
        (i % pieces == 0 ? 1 : 2 + 2 * (i % 2)) * equation.dispersion_slope(background + rise);
    pull += weight * (equation.convection(background + rise) - floor);
    inertia += weight * rise;
  }
  const double c = pull / inertia;
  return {c - equation.c0,
          (c * height - (equation.convection(crest) - floor)) / equation.dispersion_slope(crest)};
}

}  // namespace compacton
