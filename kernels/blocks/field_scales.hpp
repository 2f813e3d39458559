// Newton's control and the choice of steps see one norm. Here each field enters it on its own
// scale, and each residual in the units of its field.
#pragma once

#include <algorithm>

#include "kernels/blocks/placed_equations.hpp"
#include "kernels/stepper.hpp"

namespace compacton::kernels::blocks {

using ByField = std::array<double, most_fields>;

COMPACTON_INLINE double largest_of(const ByField& sizes) {
  double largest = sizes[0];
  for (const double size : sizes) largest = std::max(largest, size);
  return largest;
}

class FieldScales {
 public:
  /// `equations` must have measured its entries, with this h. `limited` has a bit for each field
  /// that counts towards the amplitude.
  COMPACTON_SHARED FieldScales(const PlacedEquations& equations, double h, const ByField& sizes,
                               unsigned limited)
      : fields_(equations.fields), amplitude_(amplitude_of(sizes, fields_, limited)) {
    // A field may be nothing but the noise of those that drive it.
    constexpr double least_share = 1e-3;
    // Without a constant weight of the rate, the stiff terms of a row may be all that is known.
    constexpr double assumed_stiffness = 1e4;
    const double largest = largest_of(sizes);
    for (int e = 0; e < fields_; ++e) {
      const FieldFacts& facts = equations.facts[e];
      terms_[e] = facts.size_at_rest;
      for (int f = 0; f < fields_; ++f) terms_[e] += coupling(equations, e, f) * sizes[f];
      const double weight = facts.rate_weight != 0 ? ::fabs(facts.rate_weight / h)
                                                   : coupling(equations, e, e) / assumed_stiffness;
      const double driven = weight > 0 ? std::min(largest, terms_[e] / weight) : largest;
      scales_[e] = std::max(std::max(sizes[e], sizes[facts.partner]), least_share * driven);
      residual_units_[e] = weight > 0 ? weight * scales_[e] : terms_[e] / assumed_stiffness;
    }
  }

  COMPACTON_INLINE static double amplitude_of(const ByField& sizes, int fields, unsigned limited) {
    double amplitude = 0;
    for (int f = 0; f < fields; ++f)
      amplitude = worse(amplitude, ((limited >> f & 1U) != 0 ? 1 : 0x1p-100) * sizes[f]);
    return amplitude;
  }

  COMPACTON_INLINE Norms norms(const ByField& before, const ByField& update,
                               const ByField& after) const {
    return {in_norm(before, residual_units_), in_norm(update, scales_),
            in_norm(after, residual_units_) + 0 * amplitude_, amplitude_};
  }
  COMPACTON_INLINE double term_size() const { return in_norm(terms_, residual_units_); }

 private:
  /// The sum of the entries' largest sizes, over the stencil.
  COMPACTON_INLINE static double coupling(const PlacedEquations& equations, int equation,
                                          int field) {
    double sum = 0;
    for (int k = field; k < equations.row_width(); k += equations.fields)
      sum += equations.entry_sizes[equation * equations.row_width() + k];
    return sum;
  }

  COMPACTON_SHARED double in_norm(const ByField& sizes, const ByField& units) const {
    double norm = 0;
    for (int f = 0; f < fields_; ++f)
      norm = worse(norm, units[f] > 0 ? amplitude_ * (sizes[f] / units[f]) : sizes[f]);
    return norm;
  }

  int fields_;
  double amplitude_;
  ByField scales_{}, residual_units_{}, terms_{};
};

}  // namespace compacton::kernels::blocks
