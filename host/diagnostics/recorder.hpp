// Turns the states of one run into its series, peaks and snapshots.
#pragma once

#include <optional>
#include <vector>

#include "host/diagnostics/coarse_companion.hpp"
#include "host/diagnostics/error_gauge.hpp"
#include "host/diagnostics/exact_field.hpp"
#include "host/diagnostics/invariants.hpp"
#include "host/diagnostics/measures.hpp"
#include "host/diagnostics/peaks.hpp"
#include "host/diagnostics/radiation.hpp"
#include "host/diagnostics/series.hpp"
#include "host/model/run_spec.hpp"
#include "kernels/coefficients.hpp"

namespace compacton {

/// All that has been recorded of a run so far.
struct Recording {
  std::vector<double> series;
  std::vector<double> measured;  ///< The user's own cells of each row.
  std::vector<Sighting> sightings;
  std::vector<Snapshot> snapshots;
  std::vector<Snapshot> preview;
  std::vector<Snapshot> spectra;  ///< Each holds a power spectrum in place of u.
  std::vector<double> heights;    ///< In a system, the remembered height of each named field.
  std::vector<Extent> extents;    ///< Of each named field.
  OctaveErrors errors;
  CoarseCompanion companion;
  std::int64_t interpolated_samples = 0;  ///< Times that no step to the side could reach.
};

/// Holds nothing that changes, so a run resumes from its Recording alone.
class Recorder {
 public:
  Recorder(const RunSpec& run, double peak_floor, bool has_sharp_extremes,
           std::span<const double> initial, Measures measures);

  const Landing& landing() const { return landing_; }

  /// Adds a row to the series, unless it already has one for this time.
  void sample(const TimeLevel& now, const kernels::Progress& progress, Recording& into) const;

  /// Estimates of the error cost several iterations, so only some rows get them.
  static bool wants_estimates(const kernels::Progress& progress, const Recording& recording);
  /// Fills them into the last row, which is that of `now`. `levels` are the last steps, newest
  /// first.
  void estimate(const TimeLevel& now, std::span<const TimeLevel> levels, Recording& into) const;

  /// Of each named field, at the last row. Empty if none is a small wave on a level.
  std::vector<FieldHeights> heights_of_small_waves(const Recording& recording) const;
  /// How much more the distance from the exact field counts, if the last row is a small wave.
  double exact_scale(const TimeLevel& last, const Recording& recording) const;

 private:
  void remember_sizes(const TimeLevel& now, SeriesRow& row, Recording& into) const;
  /// Of each named field, at the last row. A lone field has at least `least`.
  std::vector<Height> heights_in(const Recording& recording, double least) const;
  void measure_error(const FieldView& field, double t, SeriesRow& row) const;

  const RunSpec* run_;
  double peak_floor_;
  bool has_sharp_extremes_;
  double least_height_;
  Landing landing_;
  InvariantGauge invariants_;
  PeakFinder peaks_;
  ExactField exact_;
  Measures measures_;
  std::optional<RadiationGauge> radiation_;
};

}  // namespace compacton
