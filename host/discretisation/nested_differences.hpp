// Derivatives that stay as they were typed, because multiplying them out would lose a spike. Each
// is a difference between half cells.
#pragma once

#include "compacton/result.hpp"
#include "host/discretisation/program_builder.hpp"

namespace compacton {

/// By order, all of second order in dx. A face lies between offsets 0 and 1.
inline constexpr std::array<Stencil, 5> at_points{{{0, 0, 1, 0, 0},
                                                   {0, -0.5, 0, 0.5, 0},
                                                   {0, 1, -2, 1, 0},
                                                   {-0.5, 1, 0, -1, 0.5},
                                                   {1, -4, 6, -4, 1}}};
inline constexpr std::array<Stencil, 5> at_faces{
    {{0, 0, 0.5, 0.5, 0}, {0, 0, -1, 1, 0}, {0, 0.5, -0.5, -0.5, 0.5}, {0, -1, 3, -3, 1}, {}}};

/// Returns the terms' sum, and adds their slopes. Each term holds one derivative at most, as a
/// plain factor, and so does each term within that.
ProgramBuilder::Node add_nested_differences(const algebra::Expression& terms, const Grid& grid,
                                            ProgramBuilder& builder);

}  // namespace compacton
