#include "host/problem/smoothing.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/algebra/calculus.hpp"
#include "host/algebra/functions.hpp"

namespace compacton {
namespace {

using algebra::Atom;
using algebra::call;
using algebra::Expression;

class Smoother {
 public:
  explicit Smoother(double width) : width_(width) {}

  Roughness roughness() const { return roughness_; }

  Expression of(const Expression& expression) {
    if (is_smooth_in(expression, algebra::unknowns)) return expression;
    Expression sum;
    for (const algebra::Term& term : expression.terms()) {
      Expression product = term.coefficient;
      for (const auto& [atom, exponent] : term.factors)
        product = product * of_factor(*atom, exponent, size_in(term, *atom));
      sum += product;
    }
    return sum;
  }

 private:
  /// The power of |a| that stands beside this function of a.
  static double size_in(const algebra::Term& term, const Atom& own) {
    for (const auto& [atom, exponent] : term.factors) {
      if (is_call(*atom, "abs") && own.function != nullptr &&
          (atom->arguments[0] - own.arguments[0]).is_zero())
        return exponent;
    }
    return 0;
  }

  static Expression whole(const Expression& a) {
    return a.terms().size() > 1 ? Expression(Atom{Atom::Kind::bracket, {a}}) : a;
  }

  Expression size_of(const Expression& a, double exponent = 1) const {
    return power(whole(a) * whole(a) + width_ * width_, exponent / 2);
  }

  Expression sign_of(const Expression& a) const { return whole(a) * size_of(a, -1); }

  /// A power above 1 has a slope everywhere, and stays as it is.
  Expression of_factor(const Atom& atom, double exponent, double size) {
    const bool is_sign = is_call(atom, "side") || is_call(atom, "sign");
    if (atom.kind == Atom::Kind::symbol || (atom.symbols & algebra::unknowns) == 0)
      return Expression(algebra::Term{1, {{std::make_shared<const Atom>(atom), exponent}}});
    if ((is_sign || is_call(atom, "abs")) && size <= 1)
      meet(size < 1 ? Roughness::steep : Roughness::corners);
    if (is_call(atom, "abs") && size <= 1) return size_of(of(atom.arguments[0]), exponent);
    return power(is_sign && size <= 1 ? sign_of(of(atom.arguments[0])) : of_atom(atom), exponent);
  }

  Expression of_atom(const Atom& atom) {
    if (is_call(atom, "step") || is_call(atom, "floor")) meet(Roughness::steep);
    if (is_call(atom, "step")) return (1.0 + sign_of(of(atom.arguments[0]))) * 0.5;
    if (is_call(atom, "floor")) return staircase(of(atom.arguments[0]));
    if (is_call(atom, "where") && atom.arguments[0].uses(algebra::unknowns)) return of_choice(atom);
    return with_arguments(atom, [this](const Expression& inner) { return of(inner); });
  }

  /// The sawtooth's Fourier series, with each wave damped.
  Expression staircase(const Expression& a) const {
    using std::numbers::pi;
    const double damping = std::exp(-2 * pi * width_);
    const Expression angle = 2 * pi * a;
    return a - 0.5 +
           call("atan", {damping * call("sin", {angle}) / (1.0 - damping * call("cos", {angle}))}) /
               pi;
  }

  /// A blend would take max(a, 0) below zero, so two branches that meet in a corner get |a|'s
  /// curve.
  Expression of_choice(const Atom& choice) {
    const Expression& condition = choice.arguments[0];
    const Expression gap = choice.arguments[1] - choice.arguments[2];
    const Atom* step = switches_in(condition, algebra::unknowns).empty()
                           ? nullptr
                           : switches_in(condition, algebra::unknowns).back();
    if (step != nullptr && is_call(*step, "step")) {
      const Expression& level = step->arguments[0];
      const double slope = gap.terms()[0].coefficient / level.terms()[0].coefficient;
      const bool holds_above = (condition - Expression(*step)).is_zero();
      if ((gap - level * slope).is_zero() &&
          (holds_above || (condition + Expression(*step) - 1.0).is_zero())) {
        meet(Roughness::corners);
        return of(choice.arguments[2]) +
               (of(level) + size_of(of(level)) * (holds_above ? 1.0 : -1.0)) * (slope / 2);
      }
    }
    return of(choice.arguments[2]) + whole(of(condition)) * whole(of(gap));
  }

  void meet(Roughness kind) { roughness_ = std::max(roughness_, kind); }

  double width_;
  Roughness roughness_ = Roughness::none;
};

}  // namespace

SmoothedTerms smoothed(const SortedTerms& terms, double width) {
  Smoother smoother(width);
  SortedTerms rounded = terms.with_each([&](const Expression& part) { return smoother.of(part); });
  return {std::move(rounded), smoother.roughness()};
}

}  // namespace compacton
