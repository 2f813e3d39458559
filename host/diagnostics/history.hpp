// A quantity that is known at some times, and what can be said of it between them.
#pragma once

#include <functional>
#include <span>
#include <vector>

namespace compacton {

struct Extreme {
  double t, value;
};

/// Between samples it is the cubic through the nearest four. Results are NaN where samples are
/// missing.
struct History {
  std::span<const double> times;  ///< Rising.
  std::vector<double> values;     ///< NaN where it has none.
  /// In place of the cubic, for a rough quantity that is made of smooth ones.
  std::function<double(double)> between = {};

  double at(double t) const;
  /// Of the polynomial through the nearest five.
  double rate_at_sample(std::size_t k) const;
  double average(double from, double to) const;
  /// Of the line that fits the whole curve best, so that it does not depend on the sampling.
  double slope(double from, double to) const;
  /// `side` is 1 for the highest value. It passes over missing samples.
  Extreme extreme(double from, double to, double side) const;

 private:
  double integral(double from, double to, const std::function<double(double)>& weight) const;
};

/// A pulse that comes and goes within a few samples may have been of any height. Each such is made
/// taller by three times the range of the values.
std::vector<double> with_taller_spikes(std::span<const double> values);

/// The range of values that swing to and fro with fewer than six samples a period, or else 0.
/// Between the samples they may have been anywhere in it, or beyond.
double unresolved_range(std::span<const double> values);

/// The first time at which it holds, or NaN. It can change only where one of the `levels` changes
/// sign.
double first_time_of(std::span<const double> times, const std::function<bool(double)>& holds,
                     const std::vector<std::function<double(double)>>& levels);

}  // namespace compacton
