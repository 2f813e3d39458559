// The sizes that a field's errors are judged against. docs/quality.md has the rule.
#pragma once

#include <array>
#include <cmath>
#include <span>
#include <vector>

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

  static Extent of_range(double low, double high) { return {{low, 0}, {high, 0}, high - low}; }
  static Extent of(const Fields& fields, const NamedField& field, std::span<const double> state);
  void include(const Extent& later);
};

/// All three are equal, except for a field that has always been nearly uniform.
struct Height {
  double whole;     ///< As of any field.
  double of_level;  ///< For the mean of an error.
  double of_wave;   ///< For the rest of it.

  /// `noise` is the size of what the case adds to the start.
  Height(double height, const Extent& extent, double noise);

  bool is_small() const { return of_wave < whole; }
  /// The share of an error's mean to take away, so that all that is left counts over `of_wave`.
  double spared_share() const { return of_wave < of_level ? 1 - of_wave / of_level : 0; }
  /// The largest size of what is then left, in the field's own units.
  double size_of(std::span<const double> error) const;
};

double noise_in(const RunSpec& run);

}  // namespace compacton
