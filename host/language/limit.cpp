#include "host/language/limit.hpp"

#include <algorithm>
#include <cmath>

#include "host/language/rounded.hpp"

namespace compacton::language {
namespace {

/// From the smallest x up, each at twice the last, and from the first that rounding leaves alone.
std::vector<Rounded> samples_of(const Graph& graph, Id root, double side) {
  constexpr double of_one_rounding = 5e-4;  // A `Rounded` allows far more.
  std::vector<Rounded> samples;
  Points points;
  for (int exponent = -150; exponent < 40; ++exponent) {
    points[Symbol::x] = {std::ldexp(side, exponent)};
    const Rounded one = rounded_values(graph, points, 0, AtSwitches::stay)[root];
    if (samples.empty() && !(std::isfinite(one.value) && one.error <= std::abs(one.value)))
      continue;
    samples.push_back({one.value, of_one_rounding * one.error});
  }
  return samples;
}

/// Richardson's best, if the errors are powers of x^power. Larger x lose fewer digits, and count
/// for as long as they agree with all the smaller ones.
Rounded extrapolated(const std::vector<Rounded>& samples, double power) {
  constexpr std::size_t depth = 9;
  Rounded best{samples[0].value, HUGE_VAL};
  for (std::size_t first = 0; first + depth <= samples.size(); ++first) {
    std::vector<Rounded> row(&samples[first], &samples[first] + depth);
    for (std::size_t order = 1; order < depth; ++order) {
      const double before = row[0].value;
      const double share = 1 / (std::exp2(power * static_cast<double>(order)) - 1);
      for (std::size_t k = 0; k + order < depth; ++k)
        row[k] = row[k] * Rounded{1 + share} - row[k + 1] * Rounded{share};
      const double error = row[0].error + std::abs(row[0].value - before) +
                           std::abs(row[0].value - samples[first].value) * 1e-9 +
                           (order + 1 < depth ? std::abs(row[1].value - row[0].value) : HUGE_VAL);
      if (error < best.error && std::abs(row[0].value - best.value) <= 4 * best.error)
        best = {row[0].value, error};
    }
  }
  return best;
}

}  // namespace

double limit_at_zero(const Graph& graph, Id root, double side) {
  const std::vector<Rounded> samples = samples_of(graph, root, side);
  if (samples.size() < 12) return std::nan("");
  const double near = samples[0].value - samples[4].value;
  if (std::abs(near) > 10 * samples[0].error &&
      std::abs(near) >= 0.99 * std::abs(samples[4].value - samples[8].value) &&
      std::abs(samples[0].value) > std::abs(samples[4].value))
    return HUGE_VAL;
  if (std::abs(samples[0].value) < 0.9 * std::abs(samples[4].value) &&
      std::abs(samples[4].value) < 0.9 * std::abs(samples[8].value) &&
      std::abs(std::log(samples[0].value * samples[8].value /
                        (samples[4].value * samples[4].value))) < 0.01)
    return 0;  // It falls as a power.
  const Rounded best = std::min(extrapolated(samples, 1), extrapolated(samples, 0.5),
                                [](Rounded a, Rounded b) { return a.error < b.error; });
  return best.error <= 1e-9 * std::abs(best.value) ? best.value : std::nan("");
}

}  // namespace compacton::language
