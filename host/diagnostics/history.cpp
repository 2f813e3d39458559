#include "host/diagnostics/history.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "compacton/result.hpp"

namespace compacton {
namespace {

double time_of_highest(const std::function<double(double)>& value, double low, double high) {
  for (int round = 0; round < 70; ++round) {
    const double third = (high - low) / 3;
    value(low + third) < value(high - third) ? low += third : high -= third;
  }
  return (low + high) / 2;
}

/// It holds at `high`, and not at `low`.
double start_of(const std::function<bool(double)>& holds, double low, double high) {
  for (int round = 0; round < 50; ++round) {
    const double middle = (low + high) / 2;
    (holds(middle) ? high : low) = middle;
  }
  return high;
}

/// Just after each change of sign, also where it only grazes 0 between two of the `looks`.
std::vector<double> crossings_of(const std::function<double(double)>& level,
                                 std::vector<double> looks) {
  std::vector<double> values(looks.size());
  std::ranges::transform(looks, values.begin(), level);
  for (std::size_t k = 1; k + 1 < values.size(); ++k) {
    const double side = values[k] > 0 ? -1 : 1;
    if (side * values[k] > side * values[k - 1] && side * values[k] >= side * values[k + 1])
      looks.push_back(
          time_of_highest([&](double t) { return side * level(t); }, looks[k - 1], looks[k + 1]));
  }
  std::ranges::sort(looks);
  std::vector<double> found;
  bool was_above = level(looks[0]) > 0;
  for (std::size_t k = 1; k < looks.size(); ++k) {
    const auto has_crossed = [&](double t) { return (level(t) > 0) != was_above; };
    if (!has_crossed(looks[k])) continue;
    const double start = start_of(has_crossed, looks[k - 1], looks[k]);
    found.insert(found.end(), {start, std::lerp(start, looks[k], 1e-6)});
    was_above = !was_above;
  }
  return found;
}

double range_of(std::span<const double> values) {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  for (const double value : values) {
    low = std::fmin(low, value);
    high = std::fmax(high, value);
  }
  return high - low;
}

}  // namespace

double History::at(double t) const {
  // A time that the user typed may differ from the run's own by rounding.
  const double slack = 1e-11 * std::max(std::abs(times.front()), std::abs(times.back()));
  const std::ptrdiff_t count = std::ssize(times);
  const std::ptrdiff_t after = std::ranges::lower_bound(times, t - slack) - times.begin();
  if (after < count && std::abs(times[after] - t) <= slack) return values[after];
  if (after == 0 || after == count) return not_applicable;
  if (between) return between(t);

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
  // Beside a far larger step, as before a blow-up, the cubic would swing where the samples do not.
  const auto used = std::span(values).subspan(first, last - first + 1);
  if (first < after - 1 && last > after &&
      (std::ranges::is_sorted(used) || std::ranges::is_sorted(used, std::greater()))) {
    const auto [low, high] = std::minmax(values[after - 1], values[after]);
    return std::clamp(sum, low, high);
  }
  return sum;
}

double History::rate_at_sample(std::size_t k) const {
  const std::size_t count = std::min<std::size_t>(5, times.size());
  const std::size_t first = std::min(k - std::min<std::size_t>(k, 2), times.size() - count);
  double rate = 0;
  for (std::size_t i = first; i < first + count; ++i) {
    if (i == k) continue;
    double term = (values[i] - values[k]) / (times[i] - times[k]);
    for (std::size_t j = first; j < first + count; ++j)
      term *= j == i || j == k ? 1 : (times[k] - times[j]) / (times[i] - times[j]);
    rate += term;
  }
  return rate;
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

Extreme History::extreme(double from, double to, double side) const {
  const double slack = 1e-11 * (std::abs(from) + std::abs(to));
  Extreme best{not_applicable, not_applicable};
  if (!(from <= to && from >= times.front() - slack && to <= times.back() + slack)) return best;
  const auto consider = [&](double t) {
    const double value = at(t);
    if (!std::isnan(value) && !(side * value <= side * best.value)) best = {t, value};
  };
  consider(from);
  for (std::size_t k = 0; k < times.size(); ++k) {
    if (times[k] >= from && times[k] <= to) consider(times[k]);
    const std::size_t before = k > 0 ? k - 1 : k;
    const std::size_t after = std::min(k + 1, times.size() - 1);
    if (!(side * values[k] >= side * values[before] && side * values[k] >= side * values[after]))
      continue;
    for (const std::size_t other : {before, after}) {
      const double low = std::max(from, times[std::min(k, other)]);
      const double high = std::min(to, times[std::max(k, other)]);
      if (low < high) consider(time_of_highest([&](double t) { return side * at(t); }, low, high));
    }
  }
  consider(to);
  return best;
}

std::vector<double> with_taller_spikes(std::span<const double> values) {
  const double range = range_of(values);
  std::vector<double> taller(values.begin(), values.end());
  for (std::ptrdiff_t k = 4; k + 4 < std::ssize(values); ++k) {
    const double side = values[k] > values[k - 1] ? 1 : -1;
    const auto falls_at_once = [&](std::ptrdiff_t way) {
      const auto fall = [&](std::ptrdiff_t by) {
        return side * (values[k] - values[k + way * by]);
      };
      return fall(1) >= 0 && fall(2) > 0.01 * range && fall(2) > 0.9 * std::max(fall(3), fall(4));
    };
    if (falls_at_once(-1) && falls_at_once(1)) taller[k] += 3 * side * range;
  }
  return taller;
}

double unresolved_range(std::span<const double> values) {
  double moves = 0;
  double turns = 0;
  for (std::size_t k = 2; k < values.size(); ++k) {
    const double turn = values[k] - 2 * values[k - 1] + values[k - 2];
    if (std::isnan(turn)) continue;
    moves += std::abs(values[k] - values[k - 1]);
    turns += std::abs(turn);
  }
  const double range = range_of(values);
  return turns > moves && moves > 10 * std::abs(range) ? range : 0;
}

double first_time_of(std::span<const double> times, const std::function<bool(double)>& holds,
                     const std::vector<std::function<double(double)>>& levels) {
  std::vector<double> plain{times[0]};
  for (std::size_t k = 1; k < times.size(); ++k)
    plain.insert(plain.end(), {(times[k - 1] + times[k]) / 2, times[k]});
  std::vector<double> looks = plain;
  for (const auto& level : levels)
    std::ranges::copy(crossings_of(level, plain), std::back_inserter(looks));
  std::ranges::sort(looks);
  const auto first = std::ranges::find_if(looks, holds);
  if (first == looks.end()) return not_applicable;
  for (const auto& level : levels) {
    const auto is_known = [&](double t) { return !std::isnan(level(t)); };
    // It may have come to hold at any time in a gap, as while a peak was lost.
    if (first != looks.begin() && is_known(*first) && !is_known(first[-1]) &&
        std::any_of(looks.begin(), first, is_known))
      return not_applicable;
  }
  return first == looks.begin() ? *first : start_of(holds, first[-1], *first);
}

}  // namespace compacton
