// Whole states in an arena, and the arithmetic on them.
#pragma once

#include "kernels/blocks/field_scales.hpp"
#include "kernels/blocks/team.hpp"

namespace compacton::kernels::blocks {

template <class Team>
struct States {
  Team team;
  int fields;
  std::ptrdiff_t column_size;
  double* room;

  constexpr std::ptrdiff_t size() const { return fields * column_size; }
  constexpr double* operator[](int index) const { return room + index * size(); }

  COMPACTON_SHARED ByField sizes(const double* state) const {
    ByField found{};
    for (int f = 0; f < fields; ++f) found[f] = team.largest(state + f * column_size, column_size);
    return found;
  }
  COMPACTON_INLINE double largest(const double* state) const { return team.largest(state, size()); }

  /// target = a + weight b
  COMPACTON_SHARED void add(const double* a, double weight, const double* b, double* target) const {
    team.sum({.terms = 2, .addend = {{{a, 1}, {b, weight}}}}, target, size());
  }

  /// target = weight (a - b)
  COMPACTON_SHARED void difference(double weight, const double* a, const double* b,
                                   double* target) const {
    team.sum({.centre = b, .differences = 1, .addend = {{{a, weight}}}}, target, size());
  }

  /// The same as `add`, and the sizes of b and of the target.
  COMPACTON_SHARED std::array<ByField, 2> advance(const double* a, double weight, const double* b,
                                                  double negligible, double* target) const {
    std::array<ByField, 2> found{};
    for (int f = 0; f < fields; ++f) {
      const std::ptrdiff_t at = f * column_size;
      const UpdateNorms norms =
          team.advance(a + at, b + at, weight, negligible, target + at, column_size);
      found[0][f] = norms.update;
      found[1][f] = norms.amplitude;
    }
    return found;
  }
};

}  // namespace compacton::kernels::blocks
