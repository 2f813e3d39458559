#include "host/waves/steady_equations.hpp"

#include <algorithm>

#include "host/domain/differences.hpp"
#include "host/domain/fold.hpp"

namespace compacton {
namespace {

using algebra::Symbol;
using language::Graph;
using language::Id;
using language::Jet;

bool is_flux_of_second_order(const System& system, const SystemTerm& term) {
  const Graph& graph = system.graph();
  const auto is_derivative = [&](Id id) {
    return graph[id].kind == language::Node::Kind::derivative;
  };
  const std::vector<Jet> jets = jets_in(graph, {term.inner});
  return term.order == 1 && !is_pointwise(graph, term.inner) &&
         std::ranges::none_of(graph.parts_of({term.inner}, Graph::Derivatives::as_typed),
                              is_derivative) &&
         std::ranges::all_of(jets, [](Jet jet) { return jet.by_x <= 2 && jet.by_t == 0; });
}

Id three_point_difference(Graph& graph, int order, double dx) {
  const std::vector<double> weights = difference_weights(order, -1, 3);
  Id sum = graph.number(0);
  for (const int shift : {-1, 0, 1})
    sum = graph.plus(sum, graph.times(graph.number(weights[shift + 1] / std::pow(dx, order) + 0.0),
                                      graph.jet({.shift = shift})));
  return sum;
}

/// Continues each term as an odd function about the level. That changes nothing for a wave which
/// stays on one side, but takes away the false roots with small lobes on the other.
void make_terms_odd(System& system, double level, double side, const Grid& grid) {
  Graph& graph = system.typed.graph;
  const Id rise = graph.plus(graph.jet({}), graph.number(0 - level));
  const Id mirror = graph.call("side", {graph.folded(graph.times(graph.number(side), rise))});
  const Id mirrored =
      graph.plus(graph.number(level), graph.times(graph.number(side), graph.call("abs", {rise})));
  Id sum = graph.number(0);
  for (SystemTerm term : terms_of(graph, system.equations[0])) {
    if (is_flux_of_second_order(system, term) && !grid.has_ends) {
      // On the points and not between them, it has no zigzag and stays on one side of the level.
      term.inner = graph.folded(term.inner, [&](Jet jet) {
        return jet.by_x == 0 ? mirrored : three_point_difference(graph, jet.by_x, grid.dx());
      });
    } else if (!system.has_rates(term.inner) &&
               graph[term.inner].kind != language::Node::Kind::symbol) {
      const Id reflected = graph.folded(term.inner, [&](Jet jet) {
        return jet.by_x == 0 ? mirrored : graph.times(mirror, graph.jet(jet));
      });
      const Id on_level = graph.folded(
          term.inner, [&](Jet jet) { return graph.number(jet.by_x == 0 ? level : 0); });
      const Id change = graph.apply(language::Node::Kind::subtract, {reflected, on_level});
      term.inner = graph.plus(graph.times(mirror, change), on_level);
    }
    sum = graph.plus(
        sum, graph.times(graph.number(term.factor), differentiated(graph, term.inner, term.order)));
  }
  system.equations[0] = graph.folded(sum);
}

/// The equation has no t, so that symbol carries the speed, and one program serves for any.
void travel_at_any_speed(System& system) {
  Graph& graph = system.typed.graph;
  system.rewrite([&](Id root) {
    return graph.folded(root, [&](Jet jet) {
      if (jet.by_t == 0) return graph.jet(jet);
      const Id carried = graph.times(graph.symbol(Symbol::t), graph.jet({jet.field}));
      return graph.apply(language::Node::Kind::subtract,
                         {graph.jet(jet), differentiated(graph, carried, jet.by_x + 1)});
    });
  });
}

/// Under a fifth derivative, ripples run towards an edge and shorten as they go. The grid would
/// send them back, and resonate. A sixth difference absorbs them, at an error of fifth order.
void absorb_ripples(System& system, double dx) {
  Graph& graph = system.typed.graph;
  const double weight = -0.2 * std::pow(dx, 5) * lone_rate_weight(graph, system.equations[0], 0);
  const Id carried = graph.times(graph.call("abs", {graph.symbol(Symbol::t)}), graph.jet({}));
  system.equations[0] = graph.plus(
      system.equations[0], graph.times(graph.number(weight), differentiated(graph, carried, 6)));
}

/// Of the highest derivative, at this share of a lone real solitary wave's height, over what it is
/// on the flank. Otherwise 1.
double top_weight_at(const System& system, const Wave& wave, double share, double steepness = 1) {
  if (wave.form != Wave::Form::solitary || wave.fields.count() > 1 || system.is_lattice ||
      !system.nonlocal.empty())
    return 1;
  const double level = wave.levels.empty() ? 0 : wave.levels[0].value;
  const double height = wave.height().value + wave.level().value - level;
  const SystemSlopes slopes(system);
  language::Points points;
  points[Symbol::x] = {wave.grid.x(wave.crest)};
  points[Symbol::u] = {level + share * height, level + 0.4 * height};
  points[Symbol::u_x] = {0.3 * steepness * height * wave.wave_number(),
                         0.3 * height * wave.wave_number()};
  const SystemSlopes::Values values = slopes.at(points);
  const auto order_of = [](const SystemSlopes::Slope& one) { return one.by.by_x + one.by.by_t; };
  const int order = order_of(std::ranges::max(slopes.list(), {}, order_of));
  std::array<double, 2> weights{};
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (order_of(slopes.list()[i]) != order) continue;
    const double speed = wave.speed() != 0 ? wave.speed() : 0.731;
    for (const int k : {0, 1})
      weights[k] += values[i][k] * (slopes.list()[i].by.by_t > 0 ? -speed : 1);
  }
  return weights[0] / weights[1];
}

/// Takes rows that are independent of those before them, and says so.
class RowSpace {
 public:
  bool take(std::vector<double> row, double least) {
    const std::int64_t size = std::ssize(row);
    for (const std::vector<double>& other : rows_) {
      const double along = dot(row.data(), other.data(), size);
      for (std::int64_t i = 0; i < size; ++i) row[i] -= along * other[i];
    }
    const double length = std::sqrt(dot(row.data(), row.data(), size));
    if (!(length > least)) return false;
    for (double& value : row) value /= length;
    rows_.push_back(std::move(row));
    return true;
  }

 private:
  std::vector<std::vector<double>> rows_;
};

/// The fields that must be held, to fix every uniform or zigzag change that the rows do not see.
std::vector<int> unseen_fields(const Linearisation& rows, const Fields& fields, bool is_zigzag) {
  const int count = fields.count();
  std::vector<std::vector<double>> sums(rows.residuals.size(), std::vector<double>(count));
  std::vector<double> sizes(sums.size());
  for (const Linearisation::Entry& one : rows.entries) {
    sums[one.row][one.column / rows.points] +=
        is_zigzag && one.column % rows.points % 2 == 1 ? -one.by_value : one.by_value;
    sizes[one.row] += std::abs(one.by_value);
  }
  RowSpace seen;
  for (std::size_t i = 0; i < sums.size(); ++i) seen.take(sums[i], 1e-13 * sizes[i]);
  std::vector<int> unseen;
  for (int f = 0; f < count; ++f) {
    std::vector<double> unit(count);
    unit[f] = 1;
    if (!fields.owner_of(f).is_complex && seen.take(unit, 1e-3)) unseen.push_back(f);
  }
  return unseen;
}

/// Whether the sum of a field's rows does not depend on the state.
bool is_conserved(const Linearisation& rows, int field) {
  std::vector<double> sums(rows.residuals.size());
  double largest = 0;
  for (const Linearisation::Entry& one : rows.entries) {
    if (one.row / rows.points != field) continue;
    sums[one.column] += one.by_value;
    largest = std::max(largest, std::abs(one.by_value));
  }
  return largest_size(sums) < 1e-14 * largest;
}

}  // namespace

SteadyEquations::SteadyEquations(const WaveProblem& problem, const Wave& like) {
  System system = *problem.system;
  if (like.has_edges)
    make_terms_odd(system, like.levels.empty() ? 0 : like.levels[0].value, like.side, like.grid);
  if (like.has_edges && like.travels() && system.order() == 5)
    absorb_ripples(system, like.grid.dx());
  if (like.travels()) travel_at_any_speed(system);
  // The frame gives u_tt an equation of first order, which needs none of the damping for those.
  if (std::ranges::any_of(system.fields.named, &NamedField::is_rate)) system.speed_at_ends = 0;
  system.sum_up();
  rows_at_ = problem.lineariser(system, like.grid);
}

Linearisation SteadyEquations::at(const Wave& wave, double bloch) const {
  MovingFrame turns = wave.frame;
  if (wave.travels()) turns.pop_back();
  Linearisation rows =
      rows_at_(wave.u, turns.empty() ? std::vector<double>() : rates_in(turns, {wave.grid, wave.u}),
               wave.speed(), bloch * wave.grid.dx());
  for (Motion& turn : turns) {
    for (std::size_t k = 0, count = turn.turned.size(); k < count && bloch != 0; ++k)
      turn.turned.push_back(turn.turned[k] + wave.fields.count());
  }
  return seen_from(turns, wave.grid, std::move(rows));
}

LocalWaves::LocalWaves(const System& system, const Wave& wave)
    : slopes_(system), speed_(wave.speed()) {
  language::Points points;
  const std::array places{wave.far_point(), wave.crest};
  for (const std::int64_t m : places) points[Symbol::x].push_back(wave.grid.x(m));
  for (const Jet& jet : jets_in(system.graph(), {system.typed.root})) {
    if (system.operator_of(jet) != nullptr) continue;
    for (const std::int64_t m : places) {
      const FieldView field{wave.grid, wave.fields.part(std::span(wave.u), jet.field)};
      if (jet.by_t == 0 && jet.by_x == 0) points[symbol_of(jet)].push_back(field[m + jet.shift]);
    }
  }
  values_ = slopes_.at(points);
  const double k = wave.wave_number();
  usual_rate_ = std::abs(speed_) * k / 2;
  for (const Motion& motion : wave.frame) {
    if (!motion.turned.empty()) usual_rate_ = std::max(usual_rate_, std::abs(motion.speed));
  }
  for (const std::complex<double> rate : rates_far_away(k / 2)) {
    if (std::isfinite(std::abs(rate))) usual_rate_ = std::max(usual_rate_, std::abs(rate));
  }
  // Terms can cancel in one place and at one wave number.
  usual_rate_ = std::max(usual_rate_, 0.03 * fastest_rate(k));
  if (usual_rate_ == 0) usual_rate_ = 1;
}

double LocalWaves::fastest_rate(double k) const {
  double fastest = 0;
  for (const std::size_t place : {0, 1}) {
    for (const std::complex<double> rate : rates(place, k)) {
      if (std::isfinite(std::abs(rate))) fastest = std::max(fastest, std::abs(rate));
    }
  }
  return fastest;
}

std::vector<std::complex<double>> LocalWaves::rates(std::size_t place, double k) const {
  std::vector<std::complex<double>> found = slopes_.wave(values_, place, k).rates();
  for (std::complex<double>& rate : found) rate += std::complex(0.0, k * speed_);
  return found;
}

bool has_edges(const System& system, const Wave& wave) {
  return std::abs(top_weight_at(system, wave, 1e-12)) < 0.1;
}

bool has_loose_edges(const System& system, const Wave& wave) {
  if (std::abs(top_weight_at(system, wave, 0.4, 0)) < 1e-6) return true;
  System own = system;
  const std::vector<SystemTerm> terms = terms_of(own.typed.graph, own.equations[0]);
  const bool is_nested = std::ranges::any_of(terms, [&](const SystemTerm& term) {
    return !own.has_rates(term.inner) && !is_pointwise(own.graph(), term.inner);
  });
  const double power =
      std::log10(top_weight_at(system, wave, 1e-3) / top_weight_at(system, wave, 1e-4));
  return wave.has_edges && is_nested && power > 1.2;
}

bool turns_dispersion_round(const System& system, const Wave& wave) {
  return top_weight_at(system, wave, 1) < -1e-6;
}

void find_free_levels(const WaveProblem& problem, Wave& wave) {
  // On a coarse grid no small term drowns in rounding, and at such levels none is 0 by chance.
  Wave uniform{wave.fields, wave.grid, {}};
  if (!wave.grid.is_lattice)
    uniform.grid.points = std::min<std::int64_t>(wave.grid.points + wave.grid.points % 2, 32);
  for (int f = 0; f < wave.fields.count(); ++f)
    uniform.u.insert(uniform.u.end(), uniform.grid.points,
                     wave.level(f, true).value + (0.137 + 0.05 * f) * wave.side * wave.size());
  if (wave.travels()) uniform.frame = {{{}, 0.317}};
  const Linearisation rows = SteadyEquations(problem, uniform).at(uniform);
  std::vector<int> free = unseen_fields(rows, wave.fields, false);
  if (free.empty() && !wave.grid.has_ends && !wave.fields.named[0].is_complex &&
      is_conserved(rows, 0))
    free = {0};
  wave.levels.clear();
  for (const int f : free) wave.levels.push_back({f, 0});
  for (HeldLevel& level : wave.levels) level.value = wave.level(level.field).value;
  wave.zigzags = wave.grid.has_ends ? std::vector<int>() : unseen_fields(rows, wave.fields, true);
}

}  // namespace compacton
