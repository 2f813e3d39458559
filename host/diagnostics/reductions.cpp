#include "host/diagnostics/reductions.hpp"

#include <algorithm>
#include <utility>

#include "host/diagnostics/crests.hpp"
#include "host/domain/differences.hpp"
#include "host/domain/fold.hpp"
#include "host/language/cell_shares.hpp"

namespace compacton {
namespace {

using algebra::Symbol;
using language::Points;

constexpr std::int64_t stencil_reach = 5;

/// By order, the weights of the points 1 to 5 to the right. The left ones mirror them.
constexpr std::array<std::array<double, stencil_reach>, algebra::highest_derivative>
    central_weights{
        {{4.0 / 5, -1.0 / 5, 4.0 / 105, -1.0 / 280, 0},
         {8.0 / 5, -1.0 / 5, 8.0 / 315, -1.0 / 560, 0},
         {-1669.0 / 720, 4369.0 / 2520, -541.0 / 1120, 1261.0 / 15120, -41.0 / 6048},
         {-140196.0 / 15120, 52428.0 / 15120, -9738.0 / 15120, 1261.0 / 15120, -82.0 / 15120}}};

std::vector<double> with_margins(const FieldView& field, std::int64_t margin) {
  std::vector<double> u;
  u.reserve(field.u.size() + 2 * margin + 1);
  for (std::int64_t m = -margin; m < 0; ++m) u.push_back(field[m]);
  u.insert(u.end(), field.u.begin(), field.u.end());
  for (std::int64_t m = 0; m <= margin; ++m) u.push_back(field[m]);
  return u;
}

/// `u` reaches `stencil_reach` further than the result on each side.
void differentiate(const std::vector<double>& u, int order, double dx, std::span<double> result) {
  std::array<double, stencil_reach> weights =
      central_weights.at((order - 1) % central_weights.size());
  if (order > algebra::highest_derivative)
    std::copy_n(
        difference_weights(order, -stencil_reach, 2 * stencil_reach + 1).end() - stencil_reach,
        stencil_reach, weights.begin());
  const double mirror = order % 2 == 0 ? 1 : -1;
  const double scale = std::pow(dx, -order);
  vectorised([=, count = std::ssize(result), at = &u[stencil_reach], into = result.data()] {
    for (std::int64_t m = 0; m < count; ++m) {
      double sum = 0;
      for (std::int64_t k = 1; k <= stencil_reach; ++k)
        sum += weights[k - 1] * ((at[m + k] - at[m]) + mirror * (at[m - k] - at[m]));
      into[m] = scale * sum;
    }
  });
}

/// Replaces the centred differences that would pass an end.
void differentiate_at_ends(const FieldView& field, int order, std::span<double> result) {
  const std::int64_t last = field.grid.cells();
  for (std::int64_t depth = 0; depth < std::min(stencil_reach, last); ++depth) {
    for (const std::int64_t m : {depth, last - depth})
      result[m] = derivative_at(field, m, order, order + 5);
  }
}

FieldView without_margins(const std::vector<double>& values, const Grid& grid) {
  return {grid, std::span(values).subspan(ring_margin, grid.points)};
}

/// The points at any x, with the field and its derivatives interpolated.
language::Path between_points(const Grid& grid, const Points& around) {
  return [&](const std::vector<double>& x) {
    Points points{{x, around[Symbol::t]}, around.parameters};
    const auto add = [&](Symbol symbol) {
      for (std::size_t i = 0; i < x.size() && !around[symbol].empty(); ++i)
        points[symbol].push_back(without_margins(around[symbol], grid).at<8>(x[i]));
    };
    for (int order = 0; order <= algebra::highest_derivative; ++order)
      add(algebra::derivative_of_u(order));
    for (const auto& other : around.other_jets) add(other.first);
    return points;
  };
}

std::vector<language::Crossing> jumps_of(const RingFormula& formula, const Grid& grid,
                                         const Points& around, const std::vector<double>& values) {
  if (formula.switches.empty()) return {};
  return jumps_on_ring(
      formula.values, formula.switches, grid, between_points(grid, around),
      {{{{}, around[Symbol::t]}}, around.parameters},
      largest_of(std::ssize(values), [&](std::int64_t m) { return std::abs(values[m]); }));
}

/// The trapezoidal rule. A formula in x need not be periodic, so Gauss's corrections mend its ends.
double integral_of(const RingFormula& formula, const Grid& grid, const Points& around,
                   double /*place*/) {
  std::vector<double> values = formula.values.at(around);
  double* f = &values[ring_margin];
  if (const std::vector<language::Crossing> jumps = jumps_of(formula, grid, around, values);
      !jumps.empty()) {
    share_cells(formula.values, jumps, grid, between_points(grid, around), {f, f + grid.points});
    const double beyond_ends = grid.has_ends ? (f[0] + f[grid.cells()]) / 2 : 0;
    return grid.dx() * (sum_of({f, f + grid.points}) - beyond_ends);
  }
  const double sum = sum_of({f, f + grid.points});
  if (grid.has_ends) return grid.dx() * (sum + sum_at_ends(without_margins(values, grid)));
  const auto jump = [&](std::int64_t k) { return f[grid.points + k] - f[k]; };
  const auto odd = [&](std::int64_t k) { return (jump(k) - jump(-k)) / 2; };
  const double ends = jump(0) / 2 - odd(1) / 12 + 11 * (odd(2) - 2 * odd(1)) / 720 -
                      191 * (odd(3) - 4 * odd(2) + 5 * odd(1)) / 60480;
  return grid.dx() * (sum + (std::isfinite(ends) ? ends : 0));
}

double mean_of(const RingFormula& formula, const Grid& grid, const Points& around, double place) {
  return integral_of(formula, grid, around, place) / grid.length;
}

/// At a kink or a jump a polynomial would overshoot, so there the grid's own value stands.
template <int Side>
double extreme_value_of(const RingFormula& formula, const Grid& grid, const Points& around,
                        double /*place*/) {
  std::vector<double> values = formula.values.at(around);
  const FieldView f = without_margins(values, grid);
  if (!std::isfinite(sum_of(f.u))) return not_applicable;
  const std::int64_t m = highest_crest(f, Side);
  const auto bend = [&f, middle = f.fitted(m - 2, 5) + 2](std::int64_t k) {
    return f[middle + k + 1] - 2 * f[middle + k] + f[middle + k - 1];
  };
  const bool is_round = std::abs(bend(1) - 2 * bend(0) + bend(-1)) < std::abs(bend(0)) / 2;
  double extreme = is_round ? sharpened(f, f.crest(m)).height : extreme_on_grid(f, Side);
  for (const auto [before, after] : jumps_of(formula, grid, around, values)) {
    const std::vector<double> sides{std::max(before, grid.origin),
                                    std::min(after, grid.origin + grid.length)};
    for (const double value : formula.values.at(between_points(grid, around)(sides)))
      extreme = Side * std::max(Side * extreme, Side * value);
  }
  return extreme;
}

double gauge_of(const RingFormula& formula, const Grid& grid, const Points& around, double place) {
  constexpr double most_turns = 1e9;  // Beyond them, rounding loses the place.
  if (!(std::abs(place - grid.origin) < most_turns * grid.length)) return not_applicable;
  const double inside = FieldView{grid, {}}.onto_ring(place);
  if (grid.has_ends && std::abs(inside - place) > 1e-9 * grid.length) return not_applicable;
  return formula.values.at(between_points(grid, around)({inside}))[0];
}

}  // namespace

void fill_around(const FieldView& state, const std::vector<Symbol>& wanted, Points& around) {
  const Grid& grid = state.grid;
  const std::int64_t count = grid.points + 2 * ring_margin + 1;
  for (std::vector<double>& values : around.values) values.clear();
  for (auto& other : around.other_jets) other.second.clear();
  std::vector<double> u;
  int field = -1;
  for (const Symbol symbol : wanted) {
    std::vector<double>& values = around[symbol];
    values.resize(count);
    if (symbol == Symbol::x) {
      // A ring has fewer than 2^31 points, and only a 32-bit count converts in vector registers.
      vectorised([grid, x = values.data(), end = static_cast<int>(count)] {
        for (int m = 0; m < end; ++m) x[m] = grid.x(m - static_cast<int>(ring_margin));
      });
      if (grid.has_ends) {
        for (double& x : values) x = state.onto_ring(x);
      }
      continue;
    }
    const language::Jet jet = language::jet_of(symbol);
    const FieldView own{grid, state.u.subspan(jet.field * grid.points, grid.points)};
    if (std::exchange(field, jet.field) != jet.field)
      u = with_margins(own, ring_margin + stencil_reach);
    if (jet.by_x > 0) {
      differentiate(u, jet.by_x, grid.dx(), values);
      if (grid.has_ends)
        differentiate_at_ends(own, jet.by_x, std::span(values).subspan(ring_margin));
    } else {
      std::copy_n(u.begin() + stencil_reach + jet.shift, count, values.begin());
    }
  }
}

const std::vector<Reduction>& reductions() {
  static const std::vector<Reduction> all{{"integral", integral_of},
                                          {"mean", mean_of},
                                          {"max", extreme_value_of<1>},
                                          {"min", extreme_value_of<-1>},
                                          {"at", gauge_of, true}};
  return all;
}

}  // namespace compacton
