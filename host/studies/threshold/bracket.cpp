#include "host/studies/threshold/bracket.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "host/input/number.hpp"

namespace compacton {

std::string_view name_of(Finding finding) {
  constexpr std::array<std::string_view, 4> names{"threshold", "non_monotone", "all_stable",
                                                  "all_unstable"};
  return names.at(static_cast<std::size_t>(finding));
}

Threshold read_survival(const Survival& survival) {
  std::vector<std::pair<double, bool>> tried(survival.begin(), survival.end());
  if (tried.back().second || !tried.front().second) std::reverse(tried.begin(), tried.end());

  Threshold found;
  found.runs = tried.size();
  for (std::size_t i = 1; i < tried.size(); ++i) {
    const auto [value, survives] = tried[i];
    if (survives == tried[i - 1].second) continue;
    if (!survives && std::isnan(found.stable_at)) {
      found.stable_at = tried[i - 1].first;
      found.unstable_at = value;
    } else {
      found.other_flips.push_back(value);
    }
  }
  if (std::isnan(found.stable_at)) {
    found.finding = tried[0].second ? Finding::all_stable : Finding::all_unstable;
    (tried[0].second ? found.stable_at : found.unstable_at) =
        tried[0].second ? tried.back().first : tried[0].first;
  } else if (!found.other_flips.empty()) {
    found.finding = Finding::non_monotone;
  }
  return found;
}

std::vector<double> values_between(double low, double high, int count) {
  std::vector<double> values;
  for (int i = 1; i <= count; ++i) {
    const double share = i / (count + 1.0);
    const double value =
        low * high > 0 ? low * std::pow(high / low, share) : std::lerp(low, high, share);
    // As few digits as keep it near its place, so that it is easy to type again.
    const double slack = std::min(std::abs(value - low), std::abs(high - value)) / (20.0 * count);
    int digits = 2;
    while (digits < 12 && std::abs(round_to_digits(value, digits) - value) > slack) ++digits;
    values.push_back(round_to_digits(value, digits));
  }
  return values;
}

}  // namespace compacton
