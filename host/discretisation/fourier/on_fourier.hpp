// The Fourier method. Linear terms with constant coefficients are integrated exactly.
#pragma once

#include "host/discretisation/stencils.hpp"
#include "host/problem/system.hpp"

namespace compacton {

/// Whether the system can be taken by no other scheme.
bool needs_fourier(const System& system);

/// Whether it would beat the schemes on five points, from this state.
bool suits_fourier(const System& system, const Grid& grid, std::span<const double> state);

/// Empty if the transform is fast on so many points.
std::string note_on_size(std::int64_t points);

}  // namespace compacton
