#include "host/discretisation/stencils.hpp"

#include <algorithm>
#include <cmath>

namespace compacton {
namespace {

constexpr Stencil identity_stencil{0, 0, 1, 0, 0};
constexpr Stencil third_difference{-0.5, 1, 0, -1, 0.5};
constexpr Stencil fourth_difference{1, -4, 6, -4, 1};

Stencil divided(Stencil stencil, double divisor) {
  for (double& weight : stencil) weight /= divisor;
  return stencil;
}

/// The symbol of a symmetric stencil, as a function of c = cos(k dx).
double even_symbol(const Stencil& stencil, double c) {
  return stencil[2] + 2 * stencil[3] * c + 2 * stencil[4] * (2 * c * c - 1);
}

Stencils fd2_stencils() {
  return {
      identity_stencil,
      {Stencil{0, -0.5, 0, 0.5, 0}, Stencil{0, 1, -2, 1, 0}, third_difference, fourth_difference}};
}

Stencils eighth_order_stencils() {
  Stencils stencils = pade_stencils(1);
  stencils.mass = divided({1, 16, 36, 16, 1}, 70);
  stencils.derivative[0] = divided({-5, -32, 0, 32, 5}, 84);
  return stencils;
}

Stencils sharp_fourth_derivative_stencils() {
  return {divided({-1, 124, 474, 124, -1}, 720),
          {Stencil{0, -0.5, 0, 0.5, 0}, divided({1, 8, -18, 8, 1}, 12), third_difference,
           fourth_difference}};
}

Stencils fd4_stencils() {
  return {identity_stencil,
          {divided({1, -8, 0, 8, -1}, 12), divided({-1, 16, -30, 16, -1}, 12), third_difference,
           fourth_difference}};
}

}  // namespace

Stencils pade_stencils(double tau) {
  return {divided({1, tau - 4, 2 * tau + 6, tau - 4, 1}, 4 * tau),
          {divided({-1, -10, 0, 10, 1}, 24), divided({1, 2, -6, 2, 1}, 6), third_difference,
           fourth_difference}};
}

const std::vector<NamedScheme>& named_schemes() {
  const auto pade = [](std::string_view name, double tau) {
    return NamedScheme{name, tau, pade_stencils(tau)};
  };
  static const std::vector<NamedScheme> all{pade("644", 30),
                                            pade("464", 180.0 / 7),
                                            pade("446", 60),
                                            pade("444", 5),
                                            {"822", 0, eighth_order_stencils()},
                                            {"442", 0, sharp_fourth_derivative_stencils()},
                                            {"fd2", 0, fd2_stencils()},
                                            {"fd4", 0, fd4_stencils()},
                                            {"866", 0, {}, on_seven_points},
                                            {"fourier", 0, {}, on_fourier}};
  return all;
}

double inverse_mass_norm(const Stencils& stencils) {
  const Stencil& mass = stencils.mass;
  const double vertex = mass[4] > 0 ? std::clamp(-mass[3] / (4 * mass[4]), -1.0, 1.0) : -1.0;
  return 1 / std::min(even_symbol(mass, vertex), even_symbol(mass, 1));
}

FrontSpeeds front_speeds(const Stencils& stencils) {
  constexpr int samples = 400;
  const Stencil& mass = stencils.mass;
  const Stencil& first = stencils.derivative[0];
  FrontSpeeds speeds{0, 0};
  for (int sample = 0; sample <= samples; ++sample) {
    // The derivative of (symbol of A) / (symbol of F) with respect to k dx, written in its cosine.
    const double c = 2.0 * sample / samples - 1;
    const double denominator = even_symbol(mass, c);
    const double slope = 2 * first[3] * c + 4 * first[4] * (2 * c * c - 1);
    const double bend =
        (1 - c * c) * (2 * first[3] + 4 * first[4] * c) * (2 * mass[3] + 8 * mass[4] * c);
    const double backward = (slope + bend / denominator) / denominator;
    speeds = {std::max(speeds.forward, -backward), std::max(speeds.backward, backward)};
  }
  return speeds;
}

std::array<double, 4> symbols_at(const Stencils& stencils, double theta) {
  const double c = std::cos(theta);
  const double mass = even_symbol(stencils.mass, c);
  const auto odd = [&](const Stencil& stencil) {
    return 2 * std::sin(theta) * (stencil[3] + 2 * stencil[4] * c) / mass;
  };
  const auto& [first, second, third, fourth] = stencils.derivative;
  return {odd(first), -even_symbol(second, c) / mass, -odd(third), even_symbol(fourth, c) / mass};
}

}  // namespace compacton
