// Finds the compactons and anticompactons in one field.
#pragma once

#include <array>
#include <vector>

#include "host/diagnostics/field_view.hpp"
#include "host/model/model.hpp"

namespace compacton {

struct Sighting {
  double t, position, height;
  double is_free;  ///< 1 if it has the shape of an undisturbed wave, or else 0.
};

/// A crest counts if it has roughly the width that the equation gives a wave of its height. Noise
/// at a shock is far narrower, and a plateau far wider.
class PeakFinder {
 public:
  explicit PeakFinder(const Equation& equation);

  /// Crests lower than `lowest` are passed over.
  std::vector<Sighting> find(const FieldView& field, double t, double lowest) const;

 private:
  Equation equation_;
  std::array<double, 2> flank_{};  ///< A wave's share of its height, one and two radii out.
};

}  // namespace compacton
