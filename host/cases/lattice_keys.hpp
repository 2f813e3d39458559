// What the keys of a run mean where its equation has neighbours, such as u[n+1].
#pragma once

#include "host/cases/definitions.hpp"
#include "host/problem/equation_family.hpp"

namespace compacton {

/// Whether the equation, or a definition that it uses, names a site.
bool states_a_lattice(const Parameters& given, const PlaceOf& place_of);

/// Between the first site and the last, or once around.
double length_of_lattice(const Parameters& given, double points);

/// Settles length, dx and scheme, and refuses values that contradict the lattice.
Grid settle_lattice(const Parameters& given, KeyValues& values);

/// Refuses the keys whose terms are derivatives by x, unless the equation has named them.
void refuse_keyed_derivatives(KeyValues& values);

}  // namespace compacton
