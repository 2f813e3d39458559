// A system's rows under the Fourier method, with their slopes as full matrices.
#pragma once

#include "host/discretisation/discretisation.hpp"
#include "host/problem/system.hpp"

namespace compacton {

inline constexpr std::int64_t most_dense_unknowns = 512;

/// Its time grows as the cube of the unknowns.
Lineariser fourier_lineariser(const System& system, const Grid& grid);

}  // namespace compacton
