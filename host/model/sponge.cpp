#include "host/model/sponge.hpp"

#include <algorithm>
#include <numbers>

#include "host/algebra/functions.hpp"
#include "host/discretisation/discretisation.hpp"
#include "host/input/number.hpp"
#include "host/model/keyed_terms.hpp"
#include "host/problem/added_terms.hpp"
#include "host/problem/text_equation.hpp"

namespace compacton {
namespace {

/// Enough to leave 1e-5 of the fastest wave. It does not depend on the grid, so that runs converge.
double default_strength(const Equation& equation, const Domain& domain, double width) {
  constexpr double grid_waves = 10;  // The fastest on any scheme, in units of the frame's speed.
  constexpr double dx = 1e-3;
  const Stencils stencils = pade_stencils(30);
  double speed =
      std::max(grid_waves * std::abs(equation.c0), domain.length / (domain.t_end - domain.t_start));
  for (const double k : {0.0, 3.0}) {
    const auto frequency = [&](double at) {
      return frequency_of(equation, symbols_at(stencils, at * dx), dx, 0);
    };
    speed = std::max(speed, std::abs(frequency(k + 0.01) - frequency(k)) / 0.01);
  }
  return round_to_digits(30 * speed / width, 2);
}

Domain settle_sponge(const Equation& equation, KeyValues& values) {
  const double width = values.number("sponge.width");
  const Domain domain = domain_of(values);
  values.require("sponge.width", width < domain.length, "must be less than length");
  values.settle("sponge.strength", default_strength(equation, domain, width));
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
  if (values.number("sponge.width") == 0) return;
  const Domain domain = settle_sponge(equation, values);
  const algebra::Expression from_start = algebra::Expression(algebra::Symbol::x) - domain.origin;
  const auto is_driven = [&](int side) {
    return std::ranges::any_of((*system.ends)[side], [&](const EndCondition& one) {
      return (system.graph()[one.root].symbols & just(algebra::Symbol::t)) != 0;
    });
  };
  values.require("sponge.width", !is_driven(0) || !is_driven(1),
                 "has no end to lie at. The conditions of both vary in time, and it would absorb "
                 "what they make.");
  for (const int side : {0, 1}) {
    if (is_driven(side)) continue;
    std::vector<double> levels;
    for (int f = 0; f < system.fields.count() && !start.empty(); ++f) {
      const std::span<const double> u = system.fields.part(start, f);
      levels.push_back(system.fields.owner_of(f).is_rate ? 0 : side == 0 ? u.front() : u.back());
    }
    const algebra::Expression rate =
        absorption_at(side == 0 ? from_start : domain.length - from_start, values);
    values.require(
        "sponge.width", add_linear_terms(system, {rate}, 0, levels),
        "finds no plain time derivative to stand beside. Write its term into the equation.");
  }
}

std::shared_ptr<const Equation> with_sponge(std::shared_ptr<const Equation> equation,
                                            KeyValues& values) {
  if (values.number("sponge.width") == 0) return equation;
  const Domain domain = settle_sponge(*equation, values);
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
