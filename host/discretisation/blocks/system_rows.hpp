// The rows of a system on a grid. docs/systems.md says how each kind of term is taken.
#pragma once

#include "compacton/sweep.hpp"
#include "host/discretisation/blocks/wide_scheme.hpp"
#include "host/problem/system.hpp"

namespace compacton {

enum class Unknowns {
  states,
  rates  ///< The fields are given, so the Jacobian leaves them out.
};

/// It reaches at least so far. Throws AlgebraError for what the kernels cannot take.
kernels::blocks::Program program_of(System system, const WideScheme& scheme, const Grid& grid,
                                    Unknowns unknowns, int least_reach = 1);

std::vector<DiscreteTerm> description_of(System system, const WideScheme& scheme);

/// On one field at one end. Each needs a row.
int most_conditions_of(const System& system);
int fewest_points_with_ends(const System& system);

/// The rows that take the place of those whose stencils would pass an end.
kernels::blocks::EndRows end_rows_of(System& system, const Grid& grid, int reach);

}  // namespace compacton
