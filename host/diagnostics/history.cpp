#include "host/diagnostics/history.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "compacton/result.hpp"

namespace compacton {

double History::at(double t) const {
  // A time that the user typed may differ from the run's own by rounding.
  const double slack = 1e-11 * std::max(std::abs(times.front()), std::abs(times.back()));
  const std::ptrdiff_t count = std::ssize(times);
  const std::ptrdiff_t after = std::ranges::lower_bound(times, t - slack) - times.begin();
  if (after < count && std::abs(times[after] - t) <= slack) return values[after];
  if (after == 0 || after == count) return not_applicable;

  std::ptrdiff_t first = after - 1;
  std::ptrdiff_t last = after;
  const auto goes_on = [&](std::ptrdiff_t k) {
    return k >= 0 && k < count && !std::isnan(values[k]);
  };
  for (int round = 0; round < 2; ++round) {
    if (last - first < 3 && goes_on(first - 1)) --first;
    if (last - first < 3 && goes_on(last + 1)) ++last;
  }
  // A count, or what has been cut off at a level, jumps or kinks. A cubic would overshoot there.
  if (std::adjacent_find(&values[first], &values[last] + 1) != &values[last] + 1 &&
      !(last - first == 3 && values[first] != values[first + 1] &&
        values[last] != values[last - 1])) {
    first = after - 1;
    last = after;
  }
  double sum = values[after];
  for (std::ptrdiff_t k = first; k <= last; ++k) {
    double weight = 1;
    for (std::ptrdiff_t j = first; j <= last; ++j)
      weight *= j == k ? 1 : (t - times[j]) / (times[k] - times[j]);
    sum += weight * (values[k] - values[after]);
  }
  return sum;
}

/// Gauss's three points between each two samples.
double History::integral(double from, double to,
                         const std::function<double(double)>& weight) const {
  if (!(from < to) || std::isnan(at(from) + at(to))) return not_applicable;
  double sum = 0;
  for (std::size_t k = 1; k < times.size(); ++k) {
    const double start = std::max(from, times[k - 1]);
    const double half = (std::min(to, times[k]) - start) / 2;
    if (half <= 1e-10 * (to - from)) continue;
    for (const int node : {-1, 0, 1}) {
      const double t = start + half * (1 + node * std::sqrt(0.6));
      sum += half * (node == 0 ? 8 : 5) / 9 * weight(t) * at(t);
    }
  }
  return sum;
}

double History::average(double from, double to) const {
  return integral(from, to, [](double /*t*/) { return 1.0; }) / (to - from);
}

double History::slope(double from, double to) const {
  return 12 * integral(from, to, [=](double t) { return t - (from + to) / 2; }) /
         std::pow(to - from, 3);
}

double History::extreme(double from, double to, double side) const {
  const double slack = 1e-11 * (std::abs(from) + std::abs(to));
  if (!(from <= to && from >= times.front() - slack && to <= times.back() + slack))
    return not_applicable;
  double best = std::fmax(side * at(from), side * at(to));
  for (std::size_t k = 0; k < times.size(); ++k) {
    if (times[k] >= from && times[k] <= to) best = std::fmax(best, side * values[k]);
    const std::size_t before = k > 0 ? k - 1 : k;
    const std::size_t after = std::min(k + 1, times.size() - 1);
    if (!(side * values[k] >= side * values[before] && side * values[k] >= side * values[after]))
      continue;
    for (const std::size_t other : {before, after}) {
      double low = std::max(from, times[std::min(k, other)]);
      double high = std::min(to, times[std::max(k, other)]);
      if (low >= high) continue;
      for (int round = 0; round < 40; ++round) {
        const double third = (high - low) / 3;
        side* at(low + third) < side* at(high - third) ? low += third : high -= third;
      }
      best = std::fmax(best, side * at((low + high) / 2));
    }
  }
  return side * best;
}

double first_time_of(std::span<const double> times, const std::function<bool(double)>& holds) {
  constexpr int looks = 4;  // It may hold only between two samples.
  if (holds(times[0])) return times[0];
  for (std::size_t k = 1; k < times.size(); ++k) {
    for (int look = 1; look <= looks; ++look) {
      double low = std::lerp(times[k - 1], times[k], (look - 1.0) / looks);
      double high = std::lerp(times[k - 1], times[k], 1.0 * look / looks);
      if (!holds(high)) continue;
      for (int round = 0; round < 50; ++round) {
        const double middle = (low + high) / 2;
        (holds(middle) ? high : low) = middle;
      }
      return high;
    }
  }
  return not_applicable;
}

}  // namespace compacton
