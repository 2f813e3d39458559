#include "host/problem/equation_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "host/algebra/calculus.hpp"
#include "host/domain/differences.hpp"
#include "host/language/switches.hpp"

namespace compacton {
namespace {

using algebra::Symbol;
using language::Graph;
using language::Id;
using language::Points;

/// Up to `most` points of the state, with their differences, at times that span the run.
Points points_of_state(const FieldView& state, const language::Region& region, std::int64_t most) {
  const algebra::Points some = some_points_of(state, region.t_start, most);
  Points points;
  points[Symbol::x] = some.x;
  points[Symbol::t] = language::evenly_spaced(region.t_start, region.t_end, some.x.size() - 1);
  for (int order = 0; order <= algebra::highest_derivative; ++order)
    points[algebra::derivative_of_u(order)] = some.u[order];
  return points;
}

/// The sum of the parts that hold no unknown, apart from those that a choice may leave out.
struct CoefficientSum {
  language::Evaluator values;
  algebra::Symbols symbols;
};

CoefficientSum sum_of_coefficients(const TypedEquation& typed) {
  const Graph& graph = typed.graph;
  Graph coefficients = graph;
  std::map<Id, Id> checked;  // For each node, one that is finite if its coefficients are.
  for (const Id id : graph.parts_of({typed.root}, Graph::Derivatives::as_typed)) {
    const language::Node& node = graph[id];
    const bool is_choice = node.function != nullptr && node.function->is_choice();
    if ((node.symbols & algebra::unknowns) == 0 && node.kind != language::Node::Kind::derivative) {
      checked[id] = id;
    } else if (is_choice && (graph[node.operands[0]].symbols & algebra::unknowns) == 0) {
      checked[id] = coefficients.call(
          "where", {node.operands[0], checked.at(node.operands[1]), checked.at(node.operands[2])});
    } else {
      checked[id] = coefficients.number(0);
      for (const Id operand : node.operands) {
        if (checked.contains(operand) && !is_choice)
          checked[id] =
              coefficients.apply(language::Node::Kind::add, {checked[id], checked[operand]});
      }
    }
  }
  const Id root = checked.at(typed.root);
  return {language::Evaluator(coefficients, {root}), coefficients[root].symbols};
}

std::string undefined_coefficient(const CoefficientSum& sum, const language::Region& region,
                                  const Grid& grid) {
  Points points;
  const std::int64_t count =
      (sum.symbols & just(Symbol::x)) != 0 ? std::min<std::int64_t>(grid.points, 256) : 1;
  for (std::int64_t i = 0; i < count; ++i)
    points[Symbol::x].push_back(grid.x(i * grid.points / count));
  const std::size_t times = (sum.symbols & just(Symbol::t)) != 0 ? 16 : 1;
  for (const double t : language::evenly_spaced(region.t_start, region.t_end, times)) {
    points[Symbol::t] = {t};
    const std::vector<double> values = sum.values.at(points);
    const auto wild = std::ranges::find_if(values, [](double value) { return std::isnan(value); });
    if (wild != values.end())
      return fmt::format(
          "has a coefficient that is not defined at x = {:.4g}, t = {:.4g}. Only the field may be "
          "negative under a root or a logarithm. Guard it, as in x > 0 ? sqrt(x) : 0.",
          points[Symbol::x][wild - values.begin()], t);
  }
  return {};
}

/// A smooth pulse has no switch to be found by, so a much finer grid looks for it.
std::string narrow_pulse(const CoefficientSum& sum, const language::Region& region,
                         const Grid& grid) {
  constexpr std::int64_t fine = 8191;
  if ((sum.symbols & just(Symbol::x)) == 0 || 4 * grid.points > fine) return {};
  const auto range_on = [&](std::int64_t points) {
    const auto [low, high] = std::ranges::minmax(
        sum.values.at({{{language::evenly_spaced(grid.origin, grid.origin + grid.length, points),
                         {std::lerp(region.t_start, region.t_end, 0.37)}}}}));
    return high - low;
  };
  if (!(range_on(fine) > 2 * range_on(grid.points) + 1e-12)) return {};
  return "a coefficient or the forcing has a pulse that falls between the grid's points. Use a "
         "smaller dx.";
}

/// Small dips below zero are what the lenient rule is for.
std::string root_of_negative(const TypedEquation& typed, const Points& state) {
  const Graph& graph = typed.graph;
  for (const Id id : graph.parts_of({typed.root}, Graph::Derivatives::as_typed)) {
    if (!graph[id].is_lenient || graph[graph[id].operands[0]].kind == language::Node::Kind::call)
      continue;
    const std::vector<std::vector<double>> a =
        language::Evaluator(graph, graph[id].operands).all_at(state);
    const std::size_t i = std::ranges::min_element(a[0]) - a[0].begin();
    if (a[0][i] < -0.05 * largest_size(a[0]) &&
        !algebra::is_whole_exponent(a.size() > 1 ? a[1][i] : 0.5))
      return fmt::format(
          "it takes a root or a logarithm of {:.3g}, at x = {:.4g}. A root keeps the sign, and a "
          "logarithm takes the size. Write abs(...) if you mean the size.",
          a[0][i], state.at(Symbol::x, i));
  }
  return {};
}

/// At a crest, sign(u_x) would have to take a value between -1 and 1.
bool flux_jumps_with_a_slope(const TypedEquation& typed, const Points& state) {
  const Graph& graph = typed.graph;
  if ((graph[typed.root].switching & algebra::slopes) == 0) return false;
  const language::Path along_state = [&](const std::vector<double>& distances) {
    Points points;
    for (int k = 0; k < algebra::symbol_count; ++k) {
      for (const double distance : distances) {
        const auto before = static_cast<std::size_t>(distance);
        const auto at = [&](std::size_t i) {
          return state.at(static_cast<Symbol>(k), i % state.size());
        };
        points.values[k].push_back(
            std::lerp(at(before), at(before + 1), distance - std::floor(distance)));
      }
    }
    return points;
  };
  const std::vector<double> samples =
      language::evenly_spaced(0, static_cast<double>(state.size()), state.size());
  for (const Id id : graph.parts_of({typed.root}, Graph::Derivatives::as_typed)) {
    const language::Node& node = graph[id];
    if (node.kind == language::Node::Kind::derivative && (node.switching & algebra::slopes) != 0 &&
        spikes_in(graph, node.operands[0], typed.region) == 0 &&
        (spikes_in(graph, id, typed.region) & algebra::slopes) != 0 &&
        !language::Switches(graph, {id}, algebra::slopes, ~0U)
             .crossings(along_state, samples)
             .empty())
      return true;
  }
  return false;
}

/// The derivative of a coefficient that jumps at the seam has a spike there.
algebra::Expression without_derivatives(const algebra::Expression& terms) {
  return rebuilt(terms, [](const algebra::Atom& atom) {
    return atom.order > 0 ? std::optional(without_derivatives(atom.arguments[0])) : std::nullopt;
  });
}

/// A term that differs at the two sides of the seam by 1e-4 of its size elsewhere.
bool jumps_across_seam(const SortedTerms& terms, const language::Region& region,
                       const FieldView& initial) {
  algebra::Points state = some_points_of(initial, region.t_start);
  const std::array around{initial[-2], initial[-1], initial[0], initial[1], initial[2]};
  const double inside = 1e-12 * region.length;
  algebra::Points seam{{region.origin + inside, region.origin + region.length - inside}};
  for (int order = 0; order <= algebra::highest_derivative; ++order)
    seam.u[order].assign(2, difference_of(around, order, initial.grid.dx()));
  bool jumps = false;
  terms.with_each([&](const algebra::Expression& part) {
    const algebra::Expression own =
        expanded(without_derivatives(split_terms(part, just(Symbol::x)).first));
    for (const double share : {0.0, 0.31, 0.57, 1.0}) {
      if (own.is_zero() || (share > 0 && !own.uses(just(Symbol::t)))) break;
      seam.t = state.t = std::lerp(region.t_start, region.t_end, share);
      const std::vector<double> ends = values_at(own, seam);
      jumps =
          jumps || std::abs(ends[0] - ends[1]) > 1e-4 * largest_size(values_at(own, state)) + 1e-9;
    }
    return part;
  });
  return jumps;
}

std::string narrow_layer(const TypedEquation& typed, const Grid& grid) {
  const language::Switches switches(typed.graph, {typed.root}, just(Symbol::x), just(Symbol::x));
  if (switches.empty()) return {};
  const std::vector<language::Crossing> places =
      switches.crossings(language::along(Symbol::x, {}),
                         language::evenly_spaced(grid.origin, grid.origin + grid.length, 1024));
  for (std::size_t k = 1; k < places.size(); ++k) {
    const double width = places[k].middle() - places[k - 1].middle();
    if (width < grid.dx())
      return fmt::format(
          "it switches twice within {:.3g}, near x = {:.4g}, and the grid may miss that. Use a "
          "smaller dx.",
          width, places[k].middle());
  }
  return {};
}

}  // namespace

Doubts EquationText::doubts_about(const FieldView& initial) const {
  const TypedEquation& typed = rewriting->typed;
  const CoefficientSum coefficients = sum_of_coefficients(typed);
  Doubts doubts{undefined_coefficient(coefficients, typed.region, initial.grid)};
  if (!doubts.error.empty()) return doubts;
  // These cost more than a short run, so runs with a like grid and size of state share them.
  thread_local std::shared_ptr<const Rewriting> checked;
  thread_local std::map<std::pair<int, std::int64_t>, std::vector<std::string>> warnings;
  if (std::exchange(checked, rewriting) != rewriting) warnings.clear();
  try {
    const std::pair kind(std::ilogb(largest_size(initial.u) + 1e-300), initial.grid.points);
    if (!warnings.contains(kind)) {
      rewriting->check(solved, points_of_state(initial, typed.region, 16));
      warnings[kind] = {narrow_layer(typed, initial.grid),
                        narrow_pulse(coefficients, typed.region, initial.grid)};
    }
    doubts.warnings = warnings.at(kind);
  } catch (const algebra::AlgebraError& error) {
    return {fmt::format("{}.", error.what()), {}};
  }
  const bool has_switches = (typed.graph[typed.root].switching & algebra::unknowns) != 0;
  const Points state = points_of_state(initial, typed.region, has_switches ? 256 : 16);
  doubts.warnings.push_back(root_of_negative(typed, state));
  if (!is_smoothed && flux_jumps_with_a_slope(typed, state))
    doubts.error =
        "differentiates a term that jumps with a derivative of u, such as sign(u_x). No value on "
        "the grid solves that at the jump. Round it off with smoothing = 1e-3, and use adaptive "
        "steps, as with rule = \"esdirk4\" and dt_tolerance = 1e-6. `converge --limit smoothing` "
        "takes the rounding back to zero.";
  if (!initial.grid.has_ends && jumps_across_seam(solved, typed.region, initial))
    doubts.warnings.emplace_back(
        "a coefficient or the forcing jumps at the seam, where the ring's ends meet. Make it "
        "periodic, or keep the waves away from there.");
  std::erase(doubts.warnings, "");
  return doubts;
}

bool EquationText::was_misread() const {
  const Graph& graph = rewriting->typed.graph;
  for (Id id = 0; id < graph.size(); ++id) {
    const language::Node& node = graph[id];
    if (node.function != nullptr && node.function->name == "^" &&
        graph[node.operands[0]].symbols == 0 && graph[node.operands[1]].symbols != 0 &&
        language::Evaluator(graph, {node.operands[0]}).at({})[0] < 0)
      return true;
  }
  return rewriting->defeats_usual_rules;
}

Doubts doubts_about_coefficients(const TypedEquation& typed, const Grid& grid) {
  const CoefficientSum coefficients = sum_of_coefficients(typed);
  Doubts doubts{undefined_coefficient(coefficients, typed.region, grid),
                {narrow_layer(typed, grid), narrow_pulse(coefficients, typed.region, grid)}};
  std::erase(doubts.warnings, "");
  return doubts;
}

std::vector<double> switch_times_of(const TypedEquation& typed, std::size_t samples,
                                    double beyond) {
  const language::Switches switches(typed.graph, {typed.root}, just(Symbol::t), just(Symbol::t));
  if (switches.empty()) return {};
  std::vector<double> times;
  for (const language::Crossing& crossing : switches.crossings(
           language::along(Symbol::t, {}),
           language::evenly_spaced(typed.region.t_start, typed.region.t_end + beyond, samples)))
    times.push_back(crossing.middle());
  return times;
}

}  // namespace compacton
