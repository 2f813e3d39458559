// The five-point stencils that the engine runs on.
#pragma once

#include <array>
#include <string_view>

namespace compacton {

using Stencil = std::array<double, 5>;  ///< Offsets -2 to +2.

/// The k-th derivative is mass^-1 derivative[k - 1] / dx^k.
struct Stencils {
  Stencil mass;
  std::array<Stencil, 4> derivative;
};

struct NamedScheme {
  std::string_view name;  ///< The orders of the first, second and third derivative.
  double tau;
};

inline constexpr std::array<NamedScheme, 4> pade_schemes{
    {{"644", 30}, {"464", 180.0 / 7}, {"446", 60}, {"444", 5}}};

Stencils pade_stencils(double tau);
Stencils fd2_stencils();
Stencils fd4_stencils();

/// The largest factor by which the inverse of the mass stencil magnifies a wave.
double inverse_mass_norm(const Stencils& stencils);

/// The extremes of the group velocity of u_t = c0 u_x on the grid, in units of c0. The equation
/// carries waves backward at 1; the grid also sends short ones forward.
struct FrontSpeeds {
  double forward, backward;
};
FrontSpeeds front_speeds(const Stencils& stencils);

}  // namespace compacton
