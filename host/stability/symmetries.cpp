#include "host/stability/symmetries.hpp"

#include <cmath>

namespace compacton {
namespace {

/// Whether the terms change sign with every odd derivative of u, at assorted values.
bool changes_sign_in_a_mirror(const algebra::Expression& terms) {
  constexpr int samples = 32;
  algebra::Points points{std::vector<double>(samples)};
  algebra::Points mirrored = points;
  for (int order = 0; order <= algebra::highest_derivative; ++order) {
    for (int i = 1; i <= samples; ++i) {
      const double value = i * std::sin(i * (i + 1.7 * order)) / 8;
      points.u[order].push_back(value);
      mirrored.u[order].push_back(order % 2 == 0 ? value : -value);
    }
  }
  const std::vector<double> plain = values_at(terms, points);
  const std::vector<double> image = values_at(terms, mirrored);
  for (int i = 0; i < samples; ++i) {
    if (std::abs(plain[i] + image[i]) > 1e-13 * std::abs(plain[i])) return false;
  }
  return true;
}

}  // namespace

Symmetries symmetries_of(const Equation& equation) {
  using algebra::Symbol;
  const SortedTerms terms = equation.own_terms();
  const algebra::Expression whole = terms.whole();
  const auto is_source = [](const algebra::Expression& term) {
    return !term.uses(algebra::unknowns);
  };
  const bool has_x = (terms.symbols() & just(Symbol::x)) != 0;
  const bool conserves_mass = is_source(terms.pointwise[0]) && is_source(terms.rest);
  const bool is_reversible = !has_x && changes_sign_in_a_mirror(whole);
  return {has_x, (terms.symbols() & just(Symbol::t)) != 0, conserves_mass, is_reversible,
          is_reversible || (conserves_mass && is_source(terms.pointwise[2]) &&
                            is_source(terms.pointwise[4]) && is_source(terms.flux))};
}

}  // namespace compacton
