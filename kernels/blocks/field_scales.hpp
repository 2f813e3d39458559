// Newton's control and the choice of steps see one norm. Here each field enters it on its own
// scale, and each residual in the units of its field.
#pragma once

#include "kernels/blocks/grid_equations.hpp"
#include "kernels/stepper.hpp"

namespace compacton::kernels::blocks {

using ByField = std::array<double, most_fields>;

class FieldScales {
 public:
  /// `equations` must have measured its entries, with this h. `limited` has a bit for each field
  /// that counts towards the amplitude.
  FieldScales(const GridEquations& equations, double h, const ByField& sizes, unsigned limited);

  static double amplitude_of(const ByField& sizes, int fields, unsigned limited);

  Norms norms(const ByField& before, const ByField& update, const ByField& after) const;
  double term_size() const { return in_norm(terms_, residual_units_); }

 private:
  double in_norm(const ByField& sizes, const ByField& units) const;

  int fields_;
  double amplitude_;
  ByField scales_{}, residual_units_{}, terms_{};
};

}  // namespace compacton::kernels::blocks
