#include "host/model/sponge.hpp"

#include <algorithm>
#include <numbers>

#include "host/algebra/functions.hpp"
#include "host/discretisation/discretisation.hpp"
#include "host/input/number.hpp"
#include "host/model/keyed_terms.hpp"
#include "host/problem/added_terms.hpp"
#include "host/problem/frozen_system.hpp"
#include "host/problem/text_equation.hpp"

namespace compacton {
namespace {

/// Enough to leave 1e-5 of the fastest wave. It does not depend on the grid, so that runs converge.
double default_strength(const Equation& equation, const Domain& domain, double width,
                        double speed_of_system) {
  constexpr double grid_waves = 10;  // The fastest on any scheme, in units of the frame's speed.
  constexpr double dx = 1e-3;
  const Stencils stencils = pade_stencils(30);
  double speed = std::max({grid_waves * std::abs(equation.c0), speed_of_system,
                           domain.length / (domain.t_end - domain.t_start)});
  for (const double k : {0.0, 3.0}) {
    const auto frequency = [&](double at) {
      return frequency_of(equation, symbols_at(stencils, at * dx), dx, 0);
    };
    speed = std::max(speed, std::abs(frequency(k + 0.01) - frequency(k)) / 0.01);
  }
  return round_to_digits(30 * speed / width, 2);
}

/// Damping that acts on a rate alone does half as much, so there a wave counts as twice as fast.
double speed_to_absorb(const System& system, double x, std::span<const double> levels) {
  double speed = 0;
  for (const double k : {0.01, 0.5, 1.5, 3.0})
    speed = std::max(speed, group_speed(system, x, levels, k));
  return std::ranges::any_of(system.fields.named, &NamedField::is_rate) ? 2 * speed : speed;
}

/// Whether a source that varies in time lies under the sponge of this end.
bool has_source_near(const System& lattice, int side, double reach) {
  language::Graph graph = lattice.graph();
  const language::Region& region = lattice.typed.region;
  const language::Evaluator source(
      graph,
      {graph.folded(lattice.typed.root, [&](language::Jet /*any*/) { return graph.number(0); })});
  std::vector<double> sites(static_cast<std::size_t>(std::ceil(reach)));
  for (int depth = 0; depth < std::ssize(sites); ++depth)
    sites[depth] = region.origin + (side == 0 ? depth : region.length - depth);
  const auto at = [&](double share) {
    return source.at({{{sites, {std::lerp(region.t_start, region.t_end, share)}}}});
  };
  return at(0.013) != at(0.37) || at(0.37) != at(0.81);
}

Domain settle_sponge(const Equation& equation, double speed_of_system, KeyValues& values) {
  const double width = values.number("sponge.width");
  const Domain domain = domain_of(values);
  values.require("sponge.width", width < domain.length, "must be less than length");
  values.settle("sponge.strength", default_strength(equation, domain, width, speed_of_system));
  return domain;
}

algebra::Expression absorption_at(const algebra::Expression& from_middle, KeyValues& values) {
  using algebra::call;
  const double width = values.number("sponge.width");
  const algebra::Expression bump =
      power(call("cos", {from_middle * (std::numbers::pi / width)}), 4.0);
  return values.number("sponge.strength") * call("step", {width / 2 - from_middle}) * bump;
}

}  // namespace

void add_sponge_at_ends(System& system, const Equation& equation, std::span<const double> start,
                        KeyValues& values) {
  if (values.number("sponge.width") == 0 || start.empty()) return;
  const language::Region region = system.typed.region;
  const std::array levels{system.fields.levels_at_end(start, 0),
                          system.fields.levels_at_end(start, 1)};
  const double speed = std::max(speed_to_absorb(system, region.origin, levels[0]),
                                speed_to_absorb(system, region.origin + region.length, levels[1]));
  const Domain domain = settle_sponge(equation, speed, values);
  const algebra::Expression from_start = algebra::Expression(algebra::Symbol::x) - domain.origin;
  const auto is_driven = [&, bare = system](int side) {
    const double reach = values.number("sponge.width") / 2;
    if (bare.is_lattice)
      return has_source_near(bare, side, reach) && !has_source_near(bare, 1 - side, reach);
    return std::ranges::any_of((*system.ends)[side], [&](const EndCondition& one) {
      return (system.graph()[one.root].symbols & just(algebra::Symbol::t)) != 0;
    });
  };
  values.require("sponge.width", !is_driven(0) || !is_driven(1),
                 "has no end to lie at. The conditions of both vary in time, and it would absorb "
                 "what they make.");
  for (const int side : {0, 1}) {
    if (is_driven(side)) continue;
    const algebra::Expression rate =
        absorption_at(side == 0 ? from_start : domain.length - from_start, values);
    values.require(
        "sponge.width", add_linear_terms(system, {rate}, 0, levels[side]),
        "finds no plain time derivative to stand beside. Write its term into the equation.");
  }
}

std::shared_ptr<const Equation> with_sponge(std::shared_ptr<const Equation> equation,
                                            KeyValues& values) {
  if (values.number("sponge.width") == 0) return equation;
  const Domain domain = settle_sponge(
      *equation,
      equation->system ? speed_to_absorb(*equation->system, domain_of(values).origin, {}) : 0,
      values);
  const algebra::Expression from_start = algebra::Expression(algebra::Symbol::x) - domain.origin;
  const algebra::Expression rate =
      absorption_at(algebra::call("min", {from_start, domain.length - from_start}), values);
  if (equation->system) return with_added_terms(equation, {rate}, "sponge.width", values);
  SortedTerms terms = equation->own_terms();
  terms.pointwise[0] += rate * algebra::Symbol::u;
  const auto absorbing =
      std::make_shared<TextEquation>(*equation, std::move(terms), domain, equation);
  absorbing->text = equation->text;
  return absorbing;
}

}  // namespace compacton
