#include "host/diagnostics/crests.hpp"

#include "host/model/fold.hpp"

namespace compacton {

std::int64_t highest_crest(const FieldView& field, double side) {
  const double* u = field.u.data();
  const std::int64_t points = field.grid.points;
  const auto height = [=](std::int64_t m) { return side * u[m]; };
  const auto larger = [](double a, double b) { return a > b ? a : b; };
  const double top = vectorised([=] { return fold(points, height, larger, -HUGE_VAL); });
  const double step = vectorised([=] {
    return largest_of(points - 1, [=](std::int64_t m) { return std::abs(u[m + 1] - u[m]); });
  });
  // A parabola rises above its middle point by at most an eighth of a step.
  const double level = top - std::max(step, std::abs(u[0] - u[points - 1])) / 8;
  std::int64_t best = 0;
  double reach = -HUGE_VAL;
  for (std::int64_t m = 0; m < points; ++m) {
    if (height(m) < level || height(m) < side * field[m - 1] || height(m) < side * field[m + 1])
      continue;
    if (const double own = side * field.crest(m).height; own >= reach) {
      best = m;
      reach = own;
    }
  }
  return best;
}

Crest sharpened(const FieldView& field, Crest crest) {
  const double step = field.grid.dx() / 8;
  double x = crest.position;
  for (int round = 0; round < 4; ++round) {
    const auto at = [&](int k) { return field.at<8>(x + k * step); };
    x -= step * (8 * (at(1) - at(-1)) - at(2) + at(-2)) /
         (16 * (at(1) + at(-1)) - at(2) - at(-2) - 30 * at(0));
    if (!(std::abs(x - crest.position) < field.grid.dx())) return crest;
  }
  return {field.onto_ring(x), field.at<8>(x)};
}

}  // namespace compacton
