// The trains of small waves that a lone compacton sheds on a grid.
#pragma once

#include "host/diagnostics/series.hpp"
#include "host/domain/field_view.hpp"
#include "host/model/run_spec.hpp"

namespace compacton {

class RadiationGauge {
 public:
  RadiationGauge(const RunSpec& run, const SolitaryWave& wave);

  /// The shortest ring on which the two trains have not met by time t.
  double length_needed(double t) const;
  /// False if the wave leaves no room on the ring in which to measure.
  bool has_room(const Grid& grid) const { return grid.length > 2 * margin_; }
  void measure(const FieldView& field, double t, SeriesRow& row) const;

 private:
  double sign_, background_;
  double margin_;
  bool ends_at_seam_;                      ///< In a sponge.
  double forward_speed_, backward_speed_;  ///< Of the fronts, away from the compacton.
};

}  // namespace compacton
