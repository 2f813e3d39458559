// The reductions of a measurement on a lattice, which see the sites and nothing between them.
#pragma once

#include "host/diagnostics/reductions.hpp"

namespace compacton {

/// The `wanted` symbols at each site. The view holds the whole state.
void fill_sites(const FieldView& state, const std::vector<algebra::Symbol>& wanted,
                language::Points& sites);

/// They take what `fill_sites` gives.
const std::vector<Reduction>& site_reductions();

/// Nothing if no site is there. A ring's places repeat.
std::optional<std::int64_t> site_at(const Grid& lattice, double place);

}  // namespace compacton
