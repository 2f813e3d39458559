// The safety factors come from ladders whose limits are known; `tools/benchmark answers` tests
// them.
#include "host/studies/converge/extrapolation.hpp"

#include <algorithm>
#include <cmath>

namespace compacton {
namespace {

/// Of the differences from one grid to the next. Anything slower counts as no convergence.
constexpr double least_ratio = 1.25;

/// What is left of an error after a change, if it shrinks by 2^order from grid to grid.
double left_after(double change, double order) {
  return change / (std::exp2(order) - 1);
}

/// The last four values, by their three differences.
class Differences {
 public:
  Differences(std::span<const double> values, const LadderChecks& checks)
      : value_(values.back()),
        last_(value_ - values.end()[-2]),
        middle_(values.end()[-2] - values.end()[-3]),
        first_(values.end()[-3] - values.end()[-4]),
        checks_(checks) {}

  Limit limit() const {
    const double ratio = middle_ / last_;
    const double earlier_ratio = first_ / middle_;
    if (!(ratio > least_ratio && earlier_ratio > least_ratio)) return of_an_uneven_fall();
    constexpr double steady = 0.04;
    const double order = std::log2(ratio);
    const double whole = std::round(order);
    if (std::abs(order - whole) < steady &&
        std::abs(std::log2(earlier_ratio) - whole) < 1.5 * steady)
      return extrapolated(whole, order);
    // While the order drifts, a slower error may yet take over, so no more than second order is
    // trusted.
    constexpr double fastest = 3.6;
    const double change = std::max(std::abs(last_), std::abs(middle_) / 20);
    const double left = change / (std::min({ratio, earlier_ratio, fastest}) - 1);
    return {value_, 2 * std::max(left, left_of_steps()) + checks_.noise, order};
  }

 private:
  double left_of_steps() const {
    return left_after(std::abs(checks_.step_part), checks_.step_order);
  }

  /// Each pair of grids gives a limit, and how these close in shows the error of the last.
  Limit extrapolated(double order, double observed) const {
    const double correction = left_after(last_, order);
    const double last_move = last_ + left_after(last_ - middle_, order);
    const double earlier_move = middle_ + left_after(middle_ - first_, order);
    const double closing = last_move == 0 ? 4 : std::clamp(earlier_move / last_move, 4.0, 14.0);
    const double left = std::max(std::abs(last_move), std::abs(earlier_move) / 20) / (closing - 1);
    // An error of lower order hides easily behind one of high order.
    const double hidden = std::abs(correction) * (1e-3 + 0.04 * std::max(0.0, order - 2));
    const double misjudged =
        std::abs(left_of_steps() - left_after(std::abs(checks_.step_part), order));
    return {value_ + correction,
            2.5 * left + hidden + 5 * misjudged + checks_.unevenness + 2 * checks_.noise, observed};
  }

  /// The errors change sign, or fall by fits and starts, as at a compacton's edge.
  Limit of_an_uneven_fall() const {
    const double recent = std::abs(last_) + std::abs(middle_) / 2;
    if (!(recent < 0.7 * (std::abs(middle_) + std::abs(first_) / 2))) return {};
    const double change =
        std::max({std::abs(last_), std::abs(middle_) / 4, std::abs(first_) / 32, left_of_steps()});
    return {value_, 1.25 * change + checks_.noise};
  }

  double value_, last_, middle_, first_;
  LadderChecks checks_;
};

/// An erratic error may be small by chance on two grids in a row, and then seems to grow. It still
/// converges if the last two differences are well below the earlier ones, and do not go on one way.
Limit of_a_longer_fall(std::span<const double> values, const LadderChecks& checks) {
  const auto change = [&](std::size_t back) {
    return back + 1 < values.size() ? values.rbegin()[back] - values.rbegin()[back + 1] : 0;
  };
  const double recent = std::max(std::abs(change(0)), std::abs(change(1)));
  const double earlier = std::max({std::abs(change(2)), std::abs(change(3)), std::abs(change(4))});
  const bool drifts = change(0) * change(1) > 0 && change(1) * change(2) > 0;
  if (values.size() < 5 || drifts || !(recent < 0.35 * earlier)) return {};
  return {values.back(), 2 * recent + checks.noise};
}

}  // namespace

double interpolate(std::span<const double, 3> values, double ratio) {
  const double fall = (values[0] - values[1]) / (values[1] - values[2]);
  const double order = fall > least_ratio ? std::min(std::log2(fall), 8.0) : 2;
  return values[1] + (std::pow(ratio, order) - 1) * left_after(values[0] - values[1], order);
}

Limit extrapolate(std::span<const double> values, const LadderChecks& checks) {
  const double last = std::abs(values.back() - values.end()[-2]);
  const double before = std::abs(values.end()[-2] - values.end()[-3]);
  if (std::max(last, before) <= 2 * checks.noise)
    return {values.back(), checks.noise + std::max(last, before), not_applicable, true};
  if (values.size() > 3) {
    const Limit limit = Differences(values, checks).limit();
    return std::isnan(limit.value) ? of_a_longer_fall(values, checks) : limit;
  }
  return before > 2 * last ? Limit{values.back(), before + last + checks.noise} : Limit();
}

}  // namespace compacton
