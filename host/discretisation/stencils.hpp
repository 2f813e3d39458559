// The five-point stencils that the engine runs on.
#pragma once

#include <array>
#include <memory>
#include <string_view>
#include <vector>

#include "kernels/coefficients.hpp"

namespace compacton {

class KeyValues;
struct Model;

using Stencil = std::array<double, 5>;  ///< Offsets -2 to +2.

/// The k-th derivative is mass^-1 derivative[k - 1] / dx^k.
struct Stencils {
  Stencil mass;
  std::array<Stencil, 4> derivative;
};

struct NamedScheme {
  std::string_view name;  ///< The orders of the first, second and third derivative.
  double tau;             ///< 0 outside the family that tau spans.
  Stencils stencils;
  /// For a scheme that the five-point kernels cannot take. It refuses a model that it cannot take
  /// either. Its stencils then only tell diagnostics how small waves travel.
  std::shared_ptr<const kernels::Stepping> (*own_stepping)(const Model&, KeyValues&) = nullptr;
};

const std::vector<NamedScheme>& named_schemes();
Stencils pade_stencils(double tau);

/// The largest factor by which the inverse of the mass stencil magnifies a wave.
double inverse_mass_norm(const Stencils& stencils);

/// The extremes of the group velocity of u_t = c0 u_x on the grid, in units of c0. The equation
/// carries waves backward at 1; the grid also sends short ones forward.
struct FrontSpeeds {
  double forward, backward;
};
FrontSpeeds front_speeds(const Stencils& stencils);

/// What each derivative makes of a wave with k dx = theta, in units of dx. Exactly, theta^k.
std::array<double, 4> symbols_at(const Stencils& stencils, double theta);

}  // namespace compacton
