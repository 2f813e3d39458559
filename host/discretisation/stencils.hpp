// The five-point stencils that the engine runs on.
#pragma once

#include <array>
#include <memory>
#include <string_view>
#include <vector>

#include "host/domain/differences.hpp"

namespace compacton {

class Discretisation;
class Equation;
class KeyValues;

/// The k-th derivative is mass^-1 derivative[k - 1] / dx^k.
struct Stencils {
  Stencil mass;
  std::array<Stencil, 4> derivative;
};

/// It refuses an equation or a key that it cannot take.
using MakeDiscretisation = std::shared_ptr<const Discretisation>(
    const std::shared_ptr<const Equation>&, const Stencils&, KeyValues&);
MakeDiscretisation on_five_points, on_seven_points, on_fourier;

struct NamedScheme {
  std::string_view name;  ///< The orders of the first, second and third derivative.
  double tau;             ///< 0 outside the family that tau spans.
  Stencils stencils;      ///< If it has five points.
  MakeDiscretisation* make = on_five_points;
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
