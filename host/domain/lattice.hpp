// A lattice is a grid of sites, 1 apart, with nothing between them.
#pragma once

#include <optional>
#include <string_view>

#include "compacton/result.hpp"
#include "compacton/value.hpp"

namespace compacton {

/// The value of `scheme` in every run on a lattice, and in no other.
inline constexpr std::string_view lattice_scheme = "lattice";

/// Of a resolved run. Nothing if it is no lattice.
std::optional<Grid> lattice_of(const Parameters& run);

/// The site that stands for any index: around a ring, or else the nearest.
std::int64_t site_for(const Grid& lattice, std::int64_t index);

}  // namespace compacton
