#include "host/domain/profile.hpp"

#include <xxhash.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>
// makima.hpp relies on the standard headers above.
#include <boost/math/interpolators/makima.hpp>

#include "host/input/refuse.hpp"

namespace compacton {
namespace {

constexpr std::size_t fewest_samples = 4;
/// Of a spacing. It lets an x that was printed with few digits still name its grid point.
constexpr double same_point = 0.01;

Samples sorted_by_x(const Samples& samples, const std::string& source) {
  std::vector<std::size_t> order(samples.x.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](std::size_t i, std::size_t j) { return samples.x[i] < samples.x[j]; });
  Samples sorted;
  for (const std::size_t i : order) {
    if (!sorted.x.empty() && sorted.x.back() == samples.x[i]) {
      if (sorted.u.back() == samples.u[i]) continue;
      refuse(source, "x = {} has two values of u. Save x with more digits.", samples.x[i]);
    }
    sorted.x.push_back(samples.x[i] + 0.0);
    sorted.u.push_back(samples.u[i] + 0.0);
  }
  return sorted;
}

/// Drops a repeated end point, and refuses samples that overlap themselves on the ring.
void fit_to_ring(Samples& samples, double length, const std::string& source) {
  auto& [x, u] = samples;
  const double slack = same_point * (x.back() - x[x.size() - 2]);
  const double span = x.back() - x.front();
  if (span > length + slack) {
    refuse(source, "x spans {:.6g}, more than the ring's length of {:.6g}. Set length to match.",
           span, length);
  }
  if (span < length - slack) return;
  x.pop_back();
  u.pop_back();
}

bool lies_on(const Samples& samples, const Grid& grid) {
  if (static_cast<std::int64_t>(samples.x.size()) != grid.points) return false;
  for (std::int64_t m = 0; m < grid.points; ++m) {
    if (std::abs(samples.x[m] - grid.x(m)) > same_point * grid.dx()) return false;
  }
  return true;
}

/// Repeats three samples past each end, so that the interpolant is periodic.
void wrap_ends(Samples& samples, double length) {
  const Samples once = samples;
  for (std::size_t i = 0; i < 3; ++i) {
    samples.x.push_back(once.x[i] + length);
    samples.u.push_back(once.u[i]);
    samples.x.insert(samples.x.begin(), once.x[once.x.size() - 1 - i] - length);
    samples.u.insert(samples.u.begin(), once.u[once.u.size() - 1 - i]);
  }
}

/// There is nothing between sites to interpolate.
std::vector<double> on_sites(const Samples& samples, const Grid& lattice,
                             const std::string& source) {
  if (samples.x.empty() && std::ssize(samples.u) != lattice.points)
    refuse(source, "has {} values, and the lattice has {} sites. Give each value its site as x.",
           samples.u.size(), lattice.points);
  if (samples.x.empty()) return samples.u;
  std::vector<double> u(lattice.points);
  for (std::size_t i = 0; i < samples.x.size(); ++i) {
    const double site = std::round(samples.x[i] - lattice.origin);
    if (!(site >= 0 && site < static_cast<double>(lattice.points)) ||
        std::abs(samples.x[i] - lattice.origin - site) > same_point)
      refuse(source, "x = {} is no site. They are 1 apart, from {} to {}.", samples.x[i],
             lattice.origin, lattice.x(lattice.points - 1));
    u[static_cast<std::size_t>(site)] = samples.u[i];
  }
  return u;
}

/// A little beyond the samples, the nearest one stands. So a ring's field may lack its last point.
template <class Curve>
std::vector<double> between_ends(const Curve& curve, double first, double last, double slack,
                                 const Grid& grid) {
  const double from = first - grid.origin <= slack ? -HUGE_VAL : first;
  const double to = grid.origin + grid.length - last <= slack ? HUGE_VAL : last;
  std::vector<double> u(grid.points);
  for (std::int64_t m = 0; m < grid.points; ++m) {
    if (grid.x(m) >= from && grid.x(m) <= to) u[m] = curve(std::clamp(grid.x(m), first, last));
  }
  return u;
}

}  // namespace

Profile::Profile(Samples samples, std::string source) : source_(std::move(source)) {
  if (!samples.x.empty() && samples.x.size() != samples.u.size()) {
    refuse(source_, "has {} values of x, but {} of u", samples.x.size(), samples.u.size());
  }
  for (const std::vector<double>* numbers : {&samples.x, &samples.u}) {
    const auto bad =
        std::find_if(numbers->begin(), numbers->end(), [](double v) { return !std::isfinite(v); });
    if (bad != numbers->end()) refuse(source_, "value {} is not finite", bad - numbers->begin());
  }
  samples_ = samples.x.empty() ? std::move(samples) : sorted_by_x(samples, source_);
  if (samples_.u.size() < fewest_samples) {
    refuse(source_, "a profile needs at least {} points, not {}", fewest_samples,
           samples_.u.size());
  }
  for (const std::vector<double>* numbers : {&samples_.x, &samples_.u}) {
    hash_ = XXH3_64bits_withSeed(numbers->data(), numbers->size() * sizeof(double), hash_);
  }
}

std::vector<double> Profile::on(const Grid& grid) const {
  Samples samples = samples_;
  if (grid.is_lattice) return on_sites(samples, grid, source_);
  const Grid even{grid.origin, grid.length, std::ssize(samples.u), grid.has_ends};
  if (samples.x.empty()) {
    for (std::int64_t m = 0; m < even.points; ++m) samples.x.push_back(even.x(m));
  }
  if (!grid.has_ends) fit_to_ring(samples, grid.length, source_);
  if (lies_on(samples, grid)) return samples.u;

  const std::vector<double>& x = samples.x;
  const double first = x.front();
  const double end_spacing = std::max(x[1] - x[0], x.back() - x[x.size() - 2]);
  if (!grid.has_ends && first + grid.length - x.back() < 2.5 * end_spacing)
    wrap_ends(samples, grid.length);
  const double last = x.back();
  std::vector<double> u(grid.points);
  try {
    const boost::math::interpolators::makima curve(std::move(samples.x), std::move(samples.u));
    if (grid.has_ends) return between_ends(curve, first, last, 1.5 * end_spacing, grid);
    for (std::int64_t m = 0; m < grid.points; ++m) {
      const double turns = std::floor((grid.x(m) - first) / grid.length);
      const double at = std::max(first, grid.x(m) - turns * grid.length);
      if (at <= last) u[m] = curve(at);
    }
  } catch (const std::domain_error&) {
    refuse(source_, "its values of x are too close together, or too large, to interpolate");
  }
  return u;
}

}  // namespace compacton
