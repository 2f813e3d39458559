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

/// With w = (u / height)^(l-1), the distance from the edge is a beta integral B_w(alpha, 1/2).
double beta_parameter(double p, double l) {
  return (p - 1) / (2 * (l - 1));
}

constexpr double soliton_cut = 19;  // sech^2 of it is 1e-16.

}  // namespace

bool has_solitary_waves(const Equation& equation) {
  return equation.l > 1 && equation.a > 0 && equation.b > 0;
}

bool has_negative_waves(const Equation& equation) {
  return is_even_power(equation, equation.l) == is_even_power(equation, equation.p);
}

SolitaryWave::SolitaryWave(const Equation& equation, double c) : p_(equation.p), l_(equation.l) {
  const double speed = std::abs(c);
  const double size = std::pow(speed * (p_ + l_) / (equation.a * (p_ + 1)), 1 / (l_ - 1));
  height_ = std::copysign(size, c);
  velocity_ = (is_even_power(equation, l_) ? c : speed) - equation.c0;
  radius_ =
      std::sqrt(equation.b * p_ * (p_ + l_) / (equation.a * (l_ - 1)) * std::pow(size, p_ - l_));
  const double scale = radius_ / std::sqrt(2 * (l_ - 1));
  if (p_ == 1) {
    half_width_ = 2 * scale * soliton_cut * std::max(1.0, l_ - 1);
  } else {
    const double alpha = beta_parameter(p_, l_);
    half_width_ = scale * boost::math::beta(alpha, 0.5, InDoubles());
  }
}

SolitaryWave SolitaryWave::of_height(const Equation& equation, double height) {
  const double speed = equation.a * std::pow(std::abs(height), equation.l - 1) * (equation.p + 1) /
                       (equation.p + equation.l);
  return {equation, std::copysign(speed, height)};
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

}  // namespace compacton
