// What follows from the equations of a lattice.
#pragma once

#include "host/problem/frozen_system.hpp"

namespace compacton {

/// The x of each site whose equation is solved.
std::vector<double> free_sites_of(const System& lattice);

/// Whether the sum of the first field, or of a complex one's squared modulus, stays as it is.
bool keeps_sum_over_sites(const System& lattice);

/// The largest group velocity, in sites for each unit of time, on any of these levels.
double fastest_on_lattice(const SystemSlopes& slopes, const language::Points& levels);

}  // namespace compacton
