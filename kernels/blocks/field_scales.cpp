#include "kernels/blocks/field_scales.hpp"

#include <algorithm>

namespace compacton::kernels::blocks {

FieldScales::FieldScales(const GridEquations& equations, double h, const ByField& sizes,
                         unsigned limited)
    : fields_(equations.program().fields), amplitude_(amplitude_of(sizes, fields_, limited)) {
  // A field may be nothing but the noise of those that drive it.
  constexpr double least_share = 1e-3;
  // Without a constant weight of the rate, the stiff terms of a row may be all that is known.
  constexpr double assumed_stiffness = 1e4;
  const double largest = *std::max_element(sizes.begin(), sizes.begin() + fields_);
  for (int e = 0; e < fields_; ++e) {
    const FieldFacts& facts = equations.program().facts[e];
    terms_[e] = facts.size_at_rest;
    for (int f = 0; f < fields_; ++f) terms_[e] += equations.coupling(e, f) * sizes[f];
    const double weight = facts.rate_weight != 0 ? std::abs(facts.rate_weight / h)
                                                 : equations.coupling(e, e) / assumed_stiffness;
    const double driven = weight > 0 ? std::min(largest, terms_[e] / weight) : largest;
    scales_[e] = std::max({sizes[e], sizes[facts.partner], least_share * driven});
    residual_units_[e] = weight > 0 ? weight * scales_[e] : terms_[e] / assumed_stiffness;
  }
}

double FieldScales::amplitude_of(const ByField& sizes, int fields, unsigned limited) {
  double amplitude = 0;
  for (int f = 0; f < fields; ++f)
    amplitude = worse(amplitude, ((limited >> f & 1U) != 0 ? 1 : 0x1p-100) * sizes[f]);
  return amplitude;
}

double FieldScales::in_norm(const ByField& sizes, const ByField& units) const {
  double norm = 0;
  for (int f = 0; f < fields_; ++f)
    norm = worse(norm, units[f] > 0 ? amplitude_ * (sizes[f] / units[f]) : sizes[f]);
  return norm;
}

Norms FieldScales::norms(const ByField& before, const ByField& update, const ByField& after) const {
  return {in_norm(before, residual_units_), in_norm(update, scales_),
          in_norm(after, residual_units_) + 0 * amplitude_, amplitude_};
}

}  // namespace compacton::kernels::blocks
