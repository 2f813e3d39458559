#include "host/waves/wave.hpp"

#include <algorithm>
#include <numbers>

#include <numeric>
#include "host/domain/differences.hpp"
#include "host/domain/fold.hpp"

namespace compacton {
namespace {

/// Turns weights on a field's curve into weights on the state.
Gauge gauge_of(const Wave& wave, int field, const std::vector<double>& weights, bool is_modulus) {
  const std::int64_t points = wave.grid.points;
  const double* real = &wave.u[field * points];
  Gauge gauge{0, std::vector<double>(wave.u.size())};
  for (std::int64_t m = 0; m < points; ++m) {
    if (weights[m] == 0) continue;
    const double value = is_modulus ? std::hypot(real[m], real[m + points]) : real[m];
    gauge.value += weights[m] * value;
    for (int k = 0; k < (is_modulus ? 2 : 1); ++k) {
      // Near zero a modulus has no slope to speak of.
      const double slope = !is_modulus ? 1 : value > 0 ? real[m + k * points] / value : 0;
      gauge.weights[(field + k) * points + m] = weights[m] * slope;
    }
  }
  return gauge;
}

std::vector<double> level_weights(const Wave& wave, int field) {
  const Grid& grid = wave.grid;
  std::vector<double> weights(grid.points);
  const bool is_free = std::ranges::count(wave.levels, field, &HeldLevel::field) > 0;
  if (wave.form == Wave::Form::solitary || wave.form == Wave::Form::front) {
    weights[wave.far_point()] = 1;
  } else if (grid.has_ends && !is_free) {
    weights.front() = weights.back() = 0.5;
  } else {
    std::ranges::fill(weights, 1 / static_cast<double>(grid.cells()));
    if (grid.has_ends) weights.front() = weights.back() = weights[0] / 2;
  }
  return weights;
}

/// In cells, to the vertex of the quartic through five points.
double vertex_beside(const FieldView& field, std::int64_t m) {
  if (field.grid.is_lattice || field.is_past_an_end(m - 2) || field.is_past_an_end(m + 2)) return 0;
  double offset = 0;
  for (int round = 0; round < 3; ++round) {
    std::array<double, 2> derivatives{};
    for (const int order : {1, 2}) {
      const std::vector<double> weights = difference_weights(order, -2 - offset, 5);
      for (int j = 0; j < 5; ++j)
        derivatives[order - 1] += weights[j] * (field[m + j - 2] - field[m]);
    }
    if (!(std::abs(derivatives[0]) < std::abs(derivatives[1]))) break;
    offset = std::clamp(offset - derivatives[0] / derivatives[1], -1.0, 1.0);
  }
  return offset;
}

std::int64_t extreme_of(const std::vector<double>& values, double side) {
  return std::ranges::max_element(values, {}, [=](double value) { return side * value; }) -
         values.begin();
}

double range_of(std::span<const double> values) {
  const auto [low, high] = std::ranges::minmax(values);
  return high - low;
}

/// Of the squares of the first field's differences of this order.
double sum_of_differences(const Wave& wave, int order) {
  double sum = 0;
  for (int part = 0; part < wave.fields.named[0].parts(); ++part) {
    const FieldView field{wave.grid, wave.fields.part(std::span(wave.u), part)};
    for (std::int64_t m = 0; m < wave.grid.points; ++m) {
      if (field.is_past_an_end(m + order)) break;
      const double step = field[m + 1] - field[m];
      const double difference = order == 1 ? step : field[m + 2] - field[m + 1] - step;
      sum += difference * difference;
    }
  }
  return sum;
}

/// The value at x is what the wave has at x + shift, unless that is over half a ring from its
/// crest.
Wave sampled_on(const Wave& wave, const Grid& grid, double shift, bool is_padded) {
  Wave moved = wave;
  moved.grid = grid;
  moved.u.clear();
  const double crest = wave.grid.x(wave.crest);
  for (int f = 0; f < wave.fields.count(); ++f) {
    const FieldView field{wave.grid, wave.fields.part(std::span(wave.u), f)};
    for (std::int64_t m = 0; m < grid.points; ++m) {
      const double x = grid.x(m) + shift;
      const bool is_beyond = is_padded && std::abs(x - crest) >= wave.grid.length / 2;
      moved.u.push_back(is_beyond ? field[wave.far_point()] : field.at<6>(x));
    }
  }
  const FieldView view{grid, {}};
  moved.crest = view.point_for(std::llround(view.index_of(wave.crest_position() - shift)));
  moved.follow_crest();
  return moved;
}

}  // namespace

std::vector<double> Wave::curve(int field) const {
  std::vector<double> room;
  const std::span<const double> values = fields.real_view(fields.owner_of(field), u, room);
  return {values.begin(), values.end()};
}

std::int64_t Wave::far_point() const {
  if (!grid.has_ends) return grid.wrapped(crest + grid.points / 2);
  const bool is_right = form == Form::front ? u[grid.cells()] < u[0] : 2 * crest < grid.points;
  return is_right ? grid.cells() : 0;
}

double Wave::far_variation(double share, int field) const {
  const std::vector<double> values = curve(field);
  const auto reach =
      std::max<std::int64_t>(1, std::llround(share * static_cast<double>(grid.points) / 2));
  if (grid.has_ends)
    return std::max(range_of(std::span(values).first(reach + 1)),
                    range_of(std::span(values).last(reach + 1)));
  std::vector<double> far;
  for (std::int64_t k = -reach; k <= reach; ++k)
    far.push_back(values[grid.wrapped(far_point() + k)]);
  return range_of(far);
}

void Wave::read_form(bool is_periodic) {
  const std::vector<double> values = curve();
  const double range = range_of(values);
  form = Form::flat;
  side = 1;
  crest = 0;
  if (!(range > 1e-9 * largest_size(u))) return;
  const auto [low, high] = std::ranges::minmax(values);
  const double mean = sum_of(values) / static_cast<double>(grid.points);
  const double usual = grid.has_ends ? (values.front() + values.back()) / 2 : mean;
  form = Form::spread;
  side = usual - low > 1.5 * (high - usual) ? -1 : 1;
  crest = extreme_of(values, side);
  if (is_periodic || far_variation(0.2) > 0.05 * range) return;
  const bool is_front = grid.has_ends && std::abs(values.front() - values.back()) > 0.2 * range;
  form = is_front ? Form::front : Form::solitary;
  // The middle of a flat top.
  const FieldView field{grid, values};
  std::array<std::int64_t, 2> ends{crest, crest};
  for (const int k : {0, 1}) {
    while (!field.is_past_an_end(ends[k]) && field[ends[k] + 2 * k - 1] == field[crest])
      ends[k] += 2 * k - 1;
  }
  crest = field.point_for((ends[0] + ends[1]) / 2);
  follow_crest();
}

void Wave::follow_crest() {
  if (form == Form::flat) return;
  std::vector<double> values = curve();
  if (form == Form::front) {
    for (std::size_t m = 0; m + 1 < values.size(); ++m)
      values[m] = std::abs(values[m + 1] - values[m]);
    values.back() = 0;
    crest = extreme_of(values, 1);
    return;
  }
  // On a flat top, or among equal crests, it stays where it is.
  const std::int64_t tallest = extreme_of(values, side);
  const double slack = (has_edges ? 2e-3 : 1e-9) * range_of(values);
  if (side * (values[tallest] - values[crest]) > slack) crest = tallest;
}

Gauge Wave::level(int field, bool of_real_part) const {
  return gauge_of(*this, field, level_weights(*this, field),
                  !of_real_part && fields.owner_of(field).is_complex);
}

Gauge Wave::height(int field) const {
  const std::vector<double> values = curve(field);
  const FieldView view{grid, values};
  std::vector<double> weights = level_weights(*this, field);
  for (double& weight : weights) weight = -weight;
  if (form == Form::front) {
    weights[grid.cells() - far_point()] += 1;
  } else if (form == Form::flat) {
    std::ranges::fill(weights, 0);
  } else {
    const std::int64_t top = field == 0 ? crest : extreme_of(values, 1);
    const std::vector<double> around =
        difference_weights(0, -2 - (has_edges ? 0 : vertex_beside(view, top)), 5);
    for (int j = 0; j < 5; ++j) weights[view.point_for(top + j - 2)] += around[j];
  }
  return gauge_of(*this, field, weights, fields.owner_of(field).is_complex);
}

double Wave::crest_position() const {
  if (form == Form::front || form == Form::flat) return grid.x(crest);
  const std::vector<double> values = curve();
  return grid.x(crest) + (has_edges ? 0 : vertex_beside({grid, values}, crest)) * grid.dx();
}

int Wave::humps() const {
  const std::vector<double> values = curve();
  const double base = level().value;
  const double least = std::abs(height().value) / 3;
  const auto is_out = [&](std::int64_t m) {
    return side * (FieldView{grid, values}[m] - base) > least;
  };
  int count = 0;
  for (std::int64_t m = 0; m < grid.points; ++m) count += is_out(m) && !is_out(m - 1) ? 1 : 0;
  return count;
}

double Wave::wave_number() const {
  const double slopes = sum_of_differences(*this, 1);
  const double longest = (grid.has_ends ? 1 : 2) * std::numbers::pi / grid.length;
  if (!(slopes > 1e-20 * dot(u.data(), u.data(), std::ssize(u)))) return longest;
  return std::max(longest, std::sqrt(sum_of_differences(*this, 2) / slopes) / grid.dx());
}

double Wave::size() const {
  double range = 0;
  for (int f = 0; f < fields.count(); ++f) {
    if (!fields.owner_of(f).is_rate)
      range = std::max(range, range_of(fields.part(std::span(u), f)));
  }
  const double largest = largest_size(u);
  return range > 1e-6 * largest ? range : largest > 0 ? largest : 1;
}

Wave Wave::on_cells(std::int64_t cells) const {
  Grid other = grid;
  other.points = points_with(cells, grid);
  if (travels() && !grid.has_ends)
    other.origin += std::remainder(crest_position() - other.origin, other.dx());
  return on_grid(other);
}

Wave Wave::on_length(double length, std::int64_t cells) const {
  Grid other = grid;
  other.length = length;
  other.points = points_with(cells, grid);
  const std::int64_t middle = cells / 2;
  other.origin = grid.has_ends ? grid.origin - (length - grid.length) / 2
                               : crest_position() - static_cast<double>(middle) * other.dx();
  return sampled_on(*this, other, 0, !grid.has_ends);
}

Wave Wave::on_grid(const Grid& other) const {
  const double shift =
      has_edges && travels() ? std::remainder(crest_position() - other.origin, other.dx()) : 0;
  return sampled_on(*this, other, shift, false);
}

double likeness(const Wave& a, const Wave& b) {
  const auto shape_of = [&](const Wave& wave) {
    std::vector<double> values = wave.curve();
    const double base = wave.level().value;
    if (a.form == Wave::Form::front) {
      std::adjacent_difference(values.begin(), values.end(), values.begin());
      values[0] = 0;
    } else {
      for (double& value : values) value -= base;
    }
    return values;
  };
  const std::vector<double> p = shape_of(a);
  const std::vector<double> q = shape_of(b);
  const std::int64_t n = a.grid.points;
  return dot(p.data(), q.data(), n) /
         std::sqrt(dot(p.data(), p.data(), n) * dot(q.data(), q.data(), n));
}

}  // namespace compacton
