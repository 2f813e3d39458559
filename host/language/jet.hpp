// A *jet* is a field or one of its derivatives, or on a lattice its value at a neighbouring site.
// Each has a symbol. Those of the first field that five points can take are the algebra's own.
#pragma once

#include "host/algebra/expression.hpp"

namespace compacton::language {

struct Jet {
  int field = 0, by_x = 0, by_t = 0;
  int shift = 0;  ///< In sites.

  bool operator==(const Jet& other) const = default;
};

/// Throws AlgebraError for a derivative beyond all use.
algebra::Symbol symbol_of(Jet jet);
/// Of any symbol but x and t.
Jet jet_of(algebra::Symbol symbol);

inline bool is_jet(algebra::Symbol symbol) {
  return symbol >= algebra::Symbol::u;
}
inline bool is_known_to_algebra(algebra::Symbol symbol) {
  return static_cast<int>(symbol) < algebra::symbol_count;
}
/// In a set of symbols, any other jet counts as u, u_x, u_t or u_xt.
algebra::Symbols kind_of(algebra::Symbol symbol);

}  // namespace compacton::language
