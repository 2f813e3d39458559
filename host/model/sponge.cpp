#include "host/model/sponge.hpp"

#include <algorithm>
#include <numbers>

#include "host/algebra/functions.hpp"
#include "host/discretisation/discretisation.hpp"
#include "host/input/number.hpp"
#include "host/model/keyed_terms.hpp"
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

}  // namespace

std::shared_ptr<const Equation> with_sponge(std::shared_ptr<const Equation> equation,
                                            KeyValues& values) {
  const double width = values.number("sponge.width");
  if (width == 0) return equation;
  const Domain domain = domain_of(values);
  values.require("sponge.width", width < domain.length, "must be less than length");
  values.settle("sponge.strength", default_strength(*equation, domain, width));

  using algebra::call;
  const algebra::Expression from_start = algebra::Expression(algebra::Symbol::x) - domain.origin;
  const algebra::Expression from_seam = call("min", {from_start, domain.length - from_start});
  const algebra::Expression bump =
      power(call("cos", {from_seam * (std::numbers::pi / width)}), 4.0);
  const algebra::Expression rate =
      values.number("sponge.strength") * call("step", {width / 2 - from_seam}) * bump;
  if (equation->system) return with_added_terms(equation, {rate}, "sponge.width", values);
  SortedTerms terms = equation->own_terms();
  terms.pointwise[0] += rate * algebra::Symbol::u;
  const auto absorbing =
      std::make_shared<TextEquation>(*equation, std::move(terms), domain, equation);
  absorbing->text = equation->text;
  return absorbing;
}

}  // namespace compacton
