#include "host/domain/differences.hpp"

#include <algorithm>
#include <numbers>

namespace compacton {

double largest_size(std::span<const double> values) {
  double size = 0;
  for (const double value : values)
    size = std::isfinite(value) ? std::max(size, std::abs(value)) : size;
  return size;
}

algebra::Points some_points_of(const FieldView& field, double t, std::int64_t most_points) {
  const std::int64_t points = field.grid.points;
  const std::int64_t count = std::min(points, most_points);
  const auto value = [&](std::int64_t m) {
    return field.u.empty() ? std::sin(2 * std::numbers::pi * static_cast<double>(m) /
                                      static_cast<double>(points))
                           : field[m];
  };
  const std::int64_t tallest =
      std::max_element(field.u.begin(), field.u.end(),
                       [](double a, double b) { return std::abs(a) < std::abs(b); }) -
      field.u.begin();
  algebra::Points some{{}, t};
  for (std::int64_t i = 0; i < count; ++i) {
    const std::int64_t m =
        field.fitted(field.grid.wrapped(tallest + i * points / count) - 2, 5) + 2;
    const std::array around{value(m - 2), value(m - 1), value(m), value(m + 1), value(m + 2)};
    some.x.push_back(field.grid.x(m));
    for (int order = 0; order <= algebra::highest_derivative; ++order)
      some.u[order].push_back(difference_of(around, order, field.grid.dx()));
  }
  return some;
}

/// Lagrange's polynomials, multiplied out. Their coefficients are exact until the last division.
std::vector<double> difference_weights(int order, double first, int count) {
  std::vector<double> weights(count);
  for (int j = 0; j < count; ++j) {
    std::vector<double> polynomial(order + 1);
    polynomial[0] = 1;
    double divisor = 1;
    for (int other = 0; other < count; ++other) {
      if (other == j) continue;
      for (int k = order; k >= 0; --k)
        polynomial[k] = (k > 0 ? k * polynomial[k - 1] : 0) - (first + other) * polynomial[k];
      divisor *= j - other;
    }
    weights[j] = polynomial[order] / divisor;
  }
  return weights;
}

double derivative_at(const FieldView& field, std::int64_t m, int order, int count) {
  count = static_cast<int>(std::min<std::int64_t>(count, field.grid.points));
  const std::int64_t first = field.fitted(m - count / 2, count);
  const std::vector<double> weights =
      difference_weights(order, static_cast<double>(first - m), count);
  double sum = 0;
  for (int j = 0; j < count; ++j) sum += weights[j] * field[first + j];
  return sum / std::pow(field.grid.dx(), order);
}

double sum_at_ends(const FieldView& field) {
  constexpr std::array weights{95.0 / 288, 317.0 / 240, 23.0 / 30, 793.0 / 720, 157.0 / 160};
  if (!field.grid.has_ends || field.grid.is_lattice) return 0;
  double sum = 0;
  for (int k = 0; k < std::ssize(weights); ++k)
    sum += (weights[k] - 1) * (field[k] + field[field.grid.cells() - k]);
  return sum;
}

double extreme_derivative(const FieldView& field, int order) {
  std::vector<double> steps(field.u.begin(), field.u.end());
  for (int k = 0; k < order; ++k) {
    for (std::size_t m = 0; m + 1 < steps.size(); ++m) steps[m] = steps[m + 1] - steps[m];
    steps.pop_back();
  }
  const double extreme = std::ranges::max(steps, {}, [](double step) { return std::abs(step); });
  if (std::abs(extreme) <= 1e-14 * largest_size(field.u)) return 0;
  return extreme / std::pow(field.grid.dx(), order);
}

double difference_of(const std::array<double, 5>& values, int order, double dx) {
  double sum = 0;
  for (int j = 0; j < 5; ++j) sum += at_points[order][j] * values[j];
  for (int k = 0; k < order; ++k) sum /= dx;
  return sum;
}

algebra::Points scaled(algebra::Points points, double factor) {
  for (std::vector<double>& values : points.u) {
    for (double& value : values) value *= factor;
  }
  return points;
}

}  // namespace compacton
