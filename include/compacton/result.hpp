// What a run gives back.
#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "compacton/value.hpp"

namespace compacton {

enum class Cause { none, newton, amplitude, non_finite, step_size };

/// Empty for `none`.
std::string_view name_of(Cause cause);

inline constexpr double not_applicable = std::numeric_limits<double>::quiet_NaN();

struct Verdict {
  Cause cause = Cause::none;
  double t_reached = 0;               ///< The time of the last good state.
  double t_failure = not_applicable;  ///< The end of the step that failed.
  double x_failure = not_applicable;

  bool completed() const { return cause == Cause::none; }
};

/// `unknown` is for an unstable run, and for a stored one that lacks what the grade needs.
enum class Quality { unknown, good, suspect, spoiled };

/// Empty for `unknown`.
std::string_view name_of(Quality quality);

/// Whether a completed run's answer can be used.
struct Grade {
  Quality quality = Quality::unknown;
  std::string reason = {};
  double t = not_applicable;  ///< The first sample time at which it was no longer good.
};

/// A run whose `sensitivity` is above this is chaotic.
inline constexpr double chaotic_sensitivity = 1e8;
/// Above this, it multiplies small errors enough to cost digits.
inline constexpr double notable_sensitivity = 1e4;

/// What reruns say of the last state. An error is over max |u|, and infinite if its rerun failed.
struct Verification {
  double error_dx = not_applicable;
  double error_dt = not_applicable;
  double sensitivity = not_applicable;  ///< The growth of a tiny perturbation.
};

/// What the grade divides a field's errors by. All three are equal, unless it is a small wave on a
/// level.
struct FieldHeights {
  double whole = 0;
  double of_level = 0;  ///< For the mean of an error.
  double of_wave = 0;   ///< For the rest of it.
};

/// All are NaN for a run with a fixed step.
struct AdaptiveSteps {
  double rejected = not_applicable;
  double dt_min = not_applicable;  ///< A last step that was cut short does not count.
  double dt_max = not_applicable;
};

/// Rows of numbers. NaN means "does not apply".
struct NumberTable {
  std::span<const std::string_view> columns;
  std::vector<double> cells;  ///< Row after row.

  std::size_t rows() const { return columns.empty() ? 0 : cells.size() / columns.size(); }
  /// These throw std::out_of_range for an unknown column or row.
  double at(std::size_t row, std::string_view column) const;
  double last(std::string_view column) const { return at(rows() - 1, column); }
};

struct Snapshot {
  double t = 0;
  std::vector<double>
      u;  ///< In a system, the fields of `RunResult::field_names` one after the other.
};

/// The points x = origin + m dx of a ring, or of an interval with both its ends.
struct Grid {
  double origin = 0;
  double length = 0;
  std::int64_t points = 0;
  bool has_ends = false;
  bool is_lattice = false;  ///< Its points are sites, 1 apart, with nothing between them.

  std::int64_t cells() const { return has_ends ? points - 1 : points; }
  double dx() const { return length / static_cast<double>(cells()); }
  double x(std::int64_t m) const {
    return origin + static_cast<double>(m) * length / static_cast<double>(cells());
  }
  /// The point that any index, also a negative one, stands for.
  std::int64_t wrapped(std::int64_t m) const {
    return m >= 0 && m < points ? m : (m % points + points) % points;
  }
};

struct RunResult {
  std::string id;
  Parameters parameters;
  Grid grid;
  Verdict verdict;
  std::int64_t steps = 0;
  std::int64_t newton_iterations = 0;
  std::int64_t pivoted_steps = 0;
  double wall_seconds = 0;
  std::string backend;
  NumberTable series;               ///< The columns of series.csv.
  NumberTable peaks;                ///< The columns of peaks.csv.
  std::vector<Snapshot> snapshots;  ///< In time order. The last is the last good state.
  /// The version of the numerics, or such as "1+2" if one continued the checkpoint of another.
  std::string numerics = {};
  Grade grade = {};
  AdaptiveSteps adaptive = {};
  /// A coarse film of a run that saves few snapshots. Each value is the extreme of an equal share
  /// of the ring.
  std::vector<Snapshot> preview = {};
  NumberTable spectra = {};  ///< The columns of spectra.csv.
  /// As the columns of a saved field: such as h and v, u and u_t, or u_real and u_imag.
  std::vector<std::string> field_names = {"u"};
  /// At the end, of each field, of which a complex one counts once. Empty without a small wave.
  std::vector<FieldHeights> heights = {};

  /// One of them, in one of the `snapshots`. Throws std::out_of_range for an unknown name.
  std::span<const double> field(const Snapshot& snapshot, std::string_view name) const;
};

}  // namespace compacton
