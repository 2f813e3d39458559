#include "host/diagnostics/crests.hpp"

#include <algorithm>
#include <array>

#include "host/domain/fold.hpp"

namespace compacton {

namespace {

/// Within a cell of an end, the extreme may be the end itself, where the slope is not zero.
Crest sharpened_at_end(const FieldView& field, Crest crest, double end, double inwards) {
  const double side = crest.height >= field.at<8>(crest.position + inwards) ? 1 : -1;
  std::array bracket{end, crest.position + inwards};
  for (int round = 0; round < 50; ++round) {
    const double near = std::lerp(bracket[0], bracket[1], 1.0 / 3);
    const double far = std::lerp(bracket[0], bracket[1], 2.0 / 3);
    if (side * field.at<8>(near) >= side * field.at<8>(far)) {
      bracket[1] = far;
    } else {
      bracket[0] = near;
    }
  }
  return {bracket[0], field.at<8>(bracket[0])};
}

}  // namespace

double extreme_on_grid(const FieldView& field, double side) {
  const auto height = [side, u = field.u.data()](std::int64_t m) { return side * u[m]; };
  const auto larger = [](double a, double b) { return a > b ? a : b; };
  return side * vectorised([=, points = field.grid.points] {
           return fold(points, height, larger, -HUGE_VAL);
         });
}

std::int64_t highest_crest(const FieldView& field, double side) {
  const double* u = field.u.data();
  const std::int64_t points = field.grid.points;
  const double top = side * extreme_on_grid(field, side);
  const double step = vectorised([=] {
    return largest_of(points - 1, [=](std::int64_t m) { return std::abs(u[m + 1] - u[m]); });
  });
  // A parabola rises above its middle point by at most an eighth of a step.
  const double margin = std::max(step, std::abs(u[0] - u[points - 1])) / 8;
  const auto next_candidate = [=](std::int64_t first) {
    const auto excess = [=](std::int64_t m) { return side * u[m] - top + 2 * margin; };
    return vectorised([=] { return first_reaching(first, points, excess, margin); });
  };
  std::int64_t best = 0;
  double reach = -HUGE_VAL;
  for (std::int64_t m = next_candidate(0); m < points; m = next_candidate(m + 1)) {
    if (side * u[m] < std::max(side * field[m - 1], side * field[m + 1])) continue;
    if (const double own = side * field.crest(m).height; own >= reach) {
      best = m;
      reach = own;
    }
  }
  return best;
}

double sharp_extreme(const FieldView& field, double side) {
  if (field.grid.is_lattice) return extreme_on_grid(field, side);
  return sharpened(field, field.crest(highest_crest(field, side))).height;
}

Crest crest_near(const FieldView& field, double x, double side) {
  auto m = static_cast<std::int64_t>(std::llround(field.index_of(x)));
  const int way = side * field[m + 1] > side * field[m] ? 1 : -1;
  while (side * field[m + way] > side * field[m]) m += way;
  return sharpened(field, field.crest(m));
}

Crest sharpened(const FieldView& field, Crest crest) {
  if (field.grid.is_lattice) return crest;
  const double dx = field.grid.dx();
  for (int side = 0; side < 2 && field.grid.has_ends; ++side) {
    const double end = field.grid.x(side * field.grid.cells());
    if (std::abs(crest.position - end) < dx)
      return sharpened_at_end(field, crest, end, side == 0 ? dx : -dx);
  }
  const double step = dx / 8;
  double x = crest.position;
  for (int round = 0; round < 4; ++round) {
    std::array<double, 5> near{};
    for (int k = -2; k <= 2; ++k) near[k + 2] = field.at<8>(x + k * step);
    const auto at = [&](int k) { return near[k + 2]; };
    x -= step * (8 * (at(1) - at(-1)) - at(2) + at(-2)) /
         (16 * (at(1) + at(-1)) - at(2) - at(-2) - 30 * at(0));
    if (!(std::abs(x - crest.position) < dx)) return crest;
  }
  return {field.onto_ring(x), field.at<8>(x)};
}

double centroid_of(const FieldView& field, Crest crest, double background) {
  const double faintest = faintest_tail(field.grid);
  const auto top = static_cast<std::int64_t>(std::llround(field.index_of(crest.position)));
  const double scale = 1 / (crest.height - background);
  const auto share = [&](std::int64_t k) { return (field[top + k] - background) * scale; };
  std::array<std::int64_t, 2> ends{};
  double floor = faintest;
  double mass = share(0);
  double moment = 0;
  for (const int side : {0, 1}) {
    const int way = 2 * side - 1;
    const std::int64_t reach = !field.grid.has_ends ? (field.grid.points - 1) / 2
                               : side == 0          ? top
                                                    : field.grid.points - 1 - top;
    double lowest = share(0);
    double place = 0;
    std::int64_t k = 0;
    for (; k < reach && lowest > faintest; ++k) {
      const double own = share(way * (k + 1));
      // A flat top may have ripples.
      if (own > lowest && (lowest <= 0.9 || own > lowest + 0.1)) break;
      lowest = std::min(lowest, own);
      mass += own;
      moment += own * (place += way);
    }
    ends.at(side) = way * k;
    floor = std::max(floor, lowest);
  }
  const auto drop = [&](std::int64_t k) {
    mass -= share(k);
    moment -= share(k) * static_cast<double>(k);
  };
  while (ends[0] < 0 && share(ends[0]) < floor) drop(ends[0]++);
  while (ends[1] > 0 && share(ends[1]) < floor) drop(ends[1]--);
  const double below = floor * static_cast<double>(ends[1] - ends[0] + 1);
  mass -= below;
  moment -= below * static_cast<double>(ends[0] + ends[1]) / 2;
  return mass > 1e-9 ? field.onto_ring(field.grid.x(top) + field.grid.dx() * moment / mass)
                     : crest.position;
}

}  // namespace compacton
