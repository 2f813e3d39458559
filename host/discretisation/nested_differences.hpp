// Derivatives that stay as they were typed, because multiplying them out would lose a spike. Each
// is a difference between half cells.
#pragma once

#include "host/discretisation/program_builder.hpp"

namespace compacton {

/// Returns the terms' sum, and adds their slopes. Each term holds one derivative at most, as a
/// plain factor, and so does each term within that.
ProgramBuilder::Node add_nested_differences(const algebra::Expression& terms, const Grid& grid,
                                            ProgramBuilder& builder);

}  // namespace compacton
