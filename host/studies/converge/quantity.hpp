// A number that `converge` can follow, and how it is read from a finished run.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "host/diagnostics/peak_biases.hpp"
#include "host/storage/folder.hpp"

namespace compacton {

/// A finished run. Its crests are located at high order, since a grid's largest value, or a
/// parabola's vertex, errs by an amount that jumps about from one grid to the next.
struct Reading {
  Reading(const Folder& folder, const std::string& id);

  RunRecord record;
  std::map<std::string, Bias> summary_errors;
  NumberTable peaks;        ///< At the last time, tallest first.
  NumberTable peak_biases;  ///< Of those cells.
};

class Quantity {
 public:
  /// Throws InputError for a name that is neither a numeric result nor "peakK.COLUMN".
  explicit Quantity(const std::string& name, const std::vector<std::string>& measures = {});

  /// The extremes, and the heights, positions and phase shifts of the free peaks. On a lattice
  /// the centre stands for the first two, which wobble.
  static std::vector<Quantity> usual_for(const NumberTable& peaks, bool is_lattice);

  const std::string& name() const { return name_; }
  bool is_of_a_peak() const { return !column_; }
  const std::string& peak_column() const { return peak_column_; }
  /// Such as t_failure, which a run has if it crashes.
  bool is_of_the_verdict() const;
  bool is_a_measurement() const { return is_a_measurement_; }
  bool is_a_summary_of(const Reading& run) const { return run.summary_errors.contains(name_); }
  bool is_a_position() const;
  bool snaps_to_the_grid() const;
  /// An error that a finer grid need not lessen. NaN if the run is too old to know it.
  Bias bias_on(const Reading& run) const;

  /// On each run, coarsest first, and NaN where it has none. Peaks of like height are matched, and
  /// positions unwrapped, from the last run back.
  std::vector<double> values_on(const std::vector<const Reading*>& runs) const;

 private:
  std::optional<std::size_t> peak_in(const Reading& run, double near) const;

  std::string name_;
  std::optional<RunColumn> column_;
  bool is_a_measurement_ = false;  ///< Of the user's own.
  std::size_t rank_ = 0;
  std::string peak_column_;
};

}  // namespace compacton
