// Finds the compactons and anticompactons in one field.
#pragma once

#include <array>
#include <vector>

#include <optional>
#include "host/domain/field_view.hpp"
#include "host/model/model.hpp"

namespace compacton {

struct Sighting {
  double t, position, height;
  double is_free;         ///< 1 if it has the shape of an undisturbed wave, or else 0.
  double background = 0;  ///< The level that it stands on. `height` is u at the crest.
  double radius = 0;      ///< As measured, where the equation has no law for it.
  double centre = not_applicable;
  /// Over the last step. Only some samples measure it, and only where no law gives it.
  double velocity = not_applicable;
};

/// A crest counts if it has roughly the width that the equation gives a wave of its height. Noise
/// at a shock is far narrower, and a plateau far wider.
class PeakFinder {
 public:
  /// The equation must outlive this. Without a law, a crest is also free if it looks `known`.
  /// A spectral scheme resolves a crest on fewer points.
  explicit PeakFinder(const Equation& equation, std::vector<SolitaryWave> known = {},
                      bool is_spectral = false);

  /// Crests that rise by less than `lowest` are passed over. `low` and `high` are the extremes.
  std::vector<Sighting> find(const FieldView& field, double t, double lowest, double low,
                             double high) const;

 private:
  std::optional<Sighting> on_zero(const FieldView& field, std::int64_t m, double lowest) const;
  std::optional<Sighting> on_background(const FieldView& field, std::int64_t m, double side,
                                        double lowest, double floor, double range) const;

  const Equation* equation_;
  std::vector<SolitaryWave> known_;
  WaveTraits traits_;
  bool is_driven_, is_spectral_;
  std::optional<std::array<double, 2>>
      flanks_;                    ///< A wave's share of its height, one and two radii out.
  std::optional<double> radius_;  ///< If all waves have the same, it turns most noise away cheaply.
};

}  // namespace compacton
