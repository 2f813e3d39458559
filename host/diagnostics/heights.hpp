// The sizes that a field's errors are judged against. docs/quality.md has the rule.
#pragma once

#include <array>
#include <cmath>
#include <span>
#include <vector>

#include "compacton/result.hpp"
#include "host/model/run_spec.hpp"

namespace compacton {

/// A field of a system counts as at least this share of the largest, whose rounding it may hold.
inline constexpr double faintest_field = 1e-7;

/// The field's range, unless that is small beside its level.
double height_between(double u_min, double u_max);

/// A field of a system may pass through zero everywhere at once, as a standing wave does. So its
/// earlier height still counts, less and less, after this share of the run.
double remembered_height(double height, double earlier, double share_since);

/// What a named field has covered so far.
struct Extent {
  /// Of the real and the imaginary part, over x and t.
  std::array<double, 2> low{}, high{};
  double variation = 0;  ///< The most that it has had over x at one time.
  double recent = 0;     ///< That variation as it is remembered.

  static Extent of_range(double low, double high) {
    return {{low, 0}, {high, 0}, high - low, high - low};
  }
  static Extent of(const Fields& fields, const NamedField& field, std::span<const double> state);
  /// `later` comes after this share of the run.
  void include(const Extent& later, double share_since);
};

struct Height : FieldHeights {
  explicit Height(const FieldHeights& stored) : FieldHeights(stored) {}
  /// No wave counts as smaller than `least`.
  Height(double height, const Extent& extent, double least);

  bool is_small() const { return of_wave < whole; }
  bool spares_a_mean() const { return of_wave < of_level; }
  /// The part of an error's mean to take away, so that all that is left counts over `of_wave`.
  double spared_of(std::span<const double> error) const;
  /// The largest size of what is then left, in the field's own units. Each part of a complex field
  /// has so many points, and its own mean.
  double size_of(std::span<const double> error, std::size_t points) const;
};

/// Noise, which no grid resolves, is no wave until it has grown to this.
double least_wave_above_noise(const RunSpec& run);

}  // namespace compacton
