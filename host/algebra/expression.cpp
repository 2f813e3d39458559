#include "host/algebra/expression.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "host/algebra/functions.hpp"

namespace compacton::algebra {
namespace {

constexpr int exact_digits = 17;
constexpr std::size_t most_terms = 1000;
constexpr std::size_t longest_atom = 50'000;
constexpr std::size_t most_multiplied_out = 48;
constexpr double cancelled = 1e-13;  // What is left of two numbers that are equal on paper.

[[noreturn]] void refuse_size() {
  throw AlgebraError("it is too large once it is multiplied out and differentiated");
}

bool is_whole(double number) {
  return number == std::round(number);
}

double snapped(double exponent) {
  return std::abs(exponent - std::round(exponent)) < cancelled ? std::round(exponent) : exponent;
}

int compare(const Term& a, const Term& b) {
  for (std::size_t i = 0; i < std::min(a.factors.size(), b.factors.size()); ++i) {
    if (const int order = a.factors[i].atom->text.compare(b.factors[i].atom->text)) return order;
    const double gap = a.factors[i].exponent - b.factors[i].exponent;
    if (std::abs(gap) > cancelled) return gap < 0 ? -1 : 1;
  }
  return static_cast<int>(a.factors.size()) - static_cast<int>(b.factors.size());
}

std::string text_of(const Atom& atom, int digits) {
  constexpr std::array names{"x",     "t",      "u",   "u_x",  "u_xx",
                             "u_xxx", "u_xxxx", "u_t", "u_xt", "u_xxt"};
  if (digits == exact_digits && !atom.text.empty()) return atom.text;
  if (atom.kind == Atom::Kind::symbol) return names.at(static_cast<std::size_t>(atom.symbol));
  std::string text = atom.function != nullptr ? atom.function->name + "(" : "(";
  if (digits != exact_digits && is_call(atom, "side")) text = "sign(";
  if (digits != exact_digits && is_call(atom, "root")) text = "sqrt(";
  for (const Expression& argument : atom.arguments)
    text += (&argument == atom.arguments.data() ? "" : ", ") + text_of(argument, digits);
  return text + (atom.order > 0 ? ")_" + std::string(atom.order, 'x') : ")");
}

bool switches_with_x(const Expression& expression) {
  for (const Term& term : expression.terms()) {
    for (const Factor& factor : term.factors) {
      const Atom& atom = *factor.atom;
      if ((atom.symbols & just(Symbol::x)) == 0 || atom.order > 0) continue;
      if ((atom.function != nullptr && !atom.function->is_smooth()) ||
          std::ranges::any_of(atom.arguments, switches_with_x))
        return true;
    }
  }
  return false;
}

/// The expression as one factor, in brackets if need be.
Factor as_factor(const Expression& expression) {
  const std::vector<Term>& terms = expression.terms();
  if (terms.size() == 1 && terms[0].coefficient == 1 && terms[0].factors.size() == 1 &&
      terms[0].factors[0].exponent == 1)
    return terms[0].factors[0];
  return Expression(Atom{Atom::Kind::bracket, {expression}}).terms()[0].factors[0];
}

/// Writes the powers of a, |a| and sign(a) as one of a if it can, and otherwise without a. So the
/// derivative of u log|u| has no 0 / 0 in it. Beside a positive power, sign(0) does not matter.
void merge_signs(std::vector<Factor>& factors) {
  std::vector<Factor> done;
  const auto take = [&](const auto& matches) {
    double exponent = 0;
    std::erase_if(factors, [&](const Factor& one) {
      return matches(*one.atom) && (exponent += one.exponent, true);
    });
    return exponent;
  };
  const auto is_signed = [](const Factor& one) {
    return is_call(*one.atom, "abs") || is_call(*one.atom, "side") || is_call(*one.atom, "sign");
  };
  for (auto found = factors.begin();
       (found = std::find_if(factors.begin(), factors.end(), is_signed)) != factors.end();) {
    const std::shared_ptr<const Atom> first = found->atom;
    const std::string argument = first->text.substr(first->function->name.size());
    const auto call_of = [&](const char* name) {
      if (is_call(*first, name)) return std::shared_ptr(first);
      Atom atom = *first;
      atom.function = find_function(name);
      atom.text = name + argument;
      return std::make_shared<const Atom>(std::move(atom));
    };
    const std::shared_ptr<const Atom> base = as_factor(first->arguments[0]).atom;
    const auto exponent_of = [&](const std::string& text) {
      return take([&](const Atom& atom) { return atom.text == text; });
    };
    const double plain = exponent_of(base->text);
    const double size = snapped(plain + exponent_of("abs" + argument));
    const double typed_signs = exponent_of("sign" + argument);
    const bool shows_zero = typed_signs < 0 || (typed_signs > 0 && size <= 0);
    if (shows_zero) done.push_back({call_of("sign"), typed_signs});
    const double signs = plain + exponent_of("side" + argument) + (shows_zero ? 0 : typed_signs);
    if (is_whole(size) && std::fmod(size - signs, 2) == 0) {
      done.push_back({base, size});
    } else {
      if (size != 0) done.push_back({call_of("abs"), size});
      if (std::fmod(signs, 2) != 0)
        done.push_back({call_of("side"), std::abs(std::fmod(signs, 2))});
    }
  }
  factors.insert(factors.end(), done.begin(), done.end());
}

}  // namespace

bool is_call(const Atom& atom, std::string_view name) {
  return atom.function != nullptr && atom.function->name == name;
}

bool is_whole_exponent(double exponent) {
  return is_whole(snapped(exponent));
}

bool is_never_negative(const Expression& expression) {
  const auto is_sure = [](const Factor& factor) {
    const Atom& atom = *factor.atom;
    return std::fmod(factor.exponent, 2) == 0 ||
           (atom.function != nullptr && atom.function->is_never_negative) ||
           (atom.kind == Atom::Kind::bracket && is_never_negative(atom.arguments[0]));
  };
  return std::all_of(expression.terms().begin(), expression.terms().end(), [&](const Term& term) {
    return term.coefficient > 0 && std::all_of(term.factors.begin(), term.factors.end(), is_sure);
  });
}

Symbols Term::symbols() const {
  Symbols all = 0;
  for (const Factor& factor : factors) all |= factor.atom->symbols;
  return all;
}

Expression::Expression(double number) : Expression(Term{number}) {}

Expression::Expression(Symbol symbol) : Expression(Atom{Atom::Kind::symbol, {}, symbol}) {}

Expression::Expression(Term term) {
  if (!std::isfinite(term.coefficient)) throw AlgebraError("a number in it is not finite");
  if (term.coefficient == 0) return;
  std::vector<Factor> factors = std::exchange(term.factors, {});
  merge_signs(factors);
  std::stable_sort(factors.begin(), factors.end(),
                   [](const Factor& a, const Factor& b) { return a.atom->text < b.atom->text; });
  for (Factor& factor : factors) {
    if (!term.factors.empty() && term.factors.back().atom->text == factor.atom->text) {
      term.factors.back().exponent = snapped(term.factors.back().exponent + factor.exponent);
    } else {
      term.factors.push_back(std::move(factor));
    }
  }
  std::erase_if(term.factors, [](const Factor& factor) { return factor.exponent == 0; });
  terms_.push_back(std::move(term));
}

Expression::Expression(Atom atom) {
  atom.symbols = atom.kind == Atom::Kind::symbol ? just(atom.symbol) : 0;
  for (const Expression& argument : atom.arguments) atom.symbols |= argument.symbols();
  // Each derivative raises the order of u by one.
  for (int k = 0; k < atom.order; ++k)
    atom.symbols |= (atom.symbols & (just(Symbol::u) | slopes)) << 1U & slopes;
  atom.text.clear();
  atom.text = text_of(atom, exact_digits);
  if (atom.text.size() > longest_atom) refuse_size();
  terms_.push_back({1, {{std::make_shared<const Atom>(std::move(atom)), 1}}});
}

std::optional<double> Expression::number() const {
  if (terms_.empty()) return 0;
  return terms_.size() == 1 && terms_[0].factors.empty() ? std::optional(terms_[0].coefficient)
                                                         : std::nullopt;
}

Symbols Expression::symbols() const {
  Symbols all = 0;
  for (const Term& term : terms_) all |= term.symbols();
  return all;
}

bool Expression::operator==(const Expression& other) const {
  return (*this - other).is_zero();
}

Expression operator+(const Expression& a, const Expression& b) {
  Expression sum = a;
  return sum += b;
}

Expression& Expression::operator+=(const Expression& other) {
  for (const Term& term : other.terms_) {
    const auto place = std::partition_point(
        terms_.begin(), terms_.end(), [&](const Term& one) { return compare(one, term) < 0; });
    if (place == terms_.end() || compare(*place, term) != 0) {
      terms_.insert(place, term);
      continue;
    }
    place->coefficient += term.coefficient;
    if (std::abs(place->coefficient) <= cancelled * std::abs(term.coefficient)) terms_.erase(place);
  }
  if (terms_.size() > most_terms) refuse_size();
  return *this;
}

/// Sums are multiplied out where that may show a derivative. Those without u stay in their
/// brackets, and a coefficient with a switch in x always does, so that a cell's mean sees all of
/// it.
Expression operator*(const Expression& a, const Expression& b) {
  const std::size_t size = a.terms().size() * b.terms().size();
  const bool scales = a.number() || b.number();
  const bool opens = size <= most_multiplied_out && (a.uses(unknowns) || b.uses(unknowns));
  const auto kept = [&](const Expression& one) {
    return scales || one.terms().size() < 2 || one.uses(unknowns) ||
                   (opens && !switches_with_x(one))
               ? one
               : Expression(Term{1, {as_factor(one)}});
  };
  const Expression left = kept(a);
  const Expression right = kept(b);
  if (left.terms().size() * right.terms().size() > 4 * most_terms) refuse_size();
  Expression product;
  for (const Term& first : left.terms()) {
    for (Term second : right.terms()) {
      second.coefficient *= first.coefficient;
      second.factors.insert(second.factors.end(), first.factors.begin(), first.factors.end());
      product += Expression(std::move(second));
    }
  }
  return product;
}

Expression operator-(const Expression& a) {
  return a * -1.0;
}

Expression operator-(const Expression& a, const Expression& b) {
  return a + -b;
}

Expression operator/(const Expression& a, const Expression& b) {
  const std::optional<double> above = a.number();
  const std::optional<double> below = b.number();
  return above && below && *below != 0 ? Expression(*above / *below) : a * power(b, -1.0);
}

Expression power(const Expression& base, double exponent) {
  constexpr double highest = 1000;
  exponent = snapped(exponent);
  if (exponent == 0 || exponent == 1) return exponent == 0 ? Expression(1.0) : base;
  if (base.is_zero() && exponent < 0) throw AlgebraError("it divides by zero");
  if (const std::optional<double> number = base.number())
    return is_whole(exponent) ? std::pow(*number, exponent)
                              : std::copysign(std::pow(std::abs(*number), exponent), *number);
  if (!(std::abs(exponent) <= highest)) throw AlgebraError("an exponent in it is above 1000");
  const std::size_t terms = base.terms().size();
  if (is_whole(exponent) && exponent > 0 && terms > 1 && base.uses(unknowns) &&
      std::pow(terms, exponent) <= most_multiplied_out)
    return base * power(base, exponent - 1);
  Term term = terms == 1 ? base.terms()[0] : Term{1, {as_factor(base)}};
  Expression result = power(term.coefficient, exponent);
  for (const Factor& factor : term.factors) {
    const Expression atom(Term{1, {{factor.atom, 1}}});
    const double product = snapped(factor.exponent * exponent);
    if (is_whole(exponent) || is_never_negative(atom)) {
      result = result * Expression(Term{1, {{factor.atom, product}}});
      continue;
    }
    const Expression inside =
        factor.atom->kind == Atom::Kind::bracket ? factor.atom->arguments[0] : atom;
    const Expression sign = power(call("side", {inside}), std::abs(std::fmod(factor.exponent, 2)));
    result = result * sign * power(call("abs", {inside}), product);
  }
  return result;
}

std::pair<Expression, Expression> split_factors(const Term& term, Symbols symbols) {
  Term with{1};
  Term without{term.coefficient};
  for (const Factor& factor : term.factors)
    ((factor.atom->symbols & symbols) != 0 ? with : without).factors.push_back(factor);
  return {Expression(std::move(with)), Expression(std::move(without))};
}

std::pair<Expression, Expression> split_terms(const Expression& expression, Symbols symbols) {
  std::pair<Expression, Expression> parts;
  for (const Term& term : expression.terms())
    ((term.symbols() & symbols) != 0 ? parts.first : parts.second) += Expression(term);
  return parts;
}

Expression rebuilt(const Expression& expression,
                   const std::function<std::optional<Expression>(const Atom&)>& replace) {
  Expression sum;
  for (const Term& term : expression.terms()) {
    Term kept{term.coefficient};
    Expression product = 1.0;
    for (const Factor& factor : term.factors) {
      if (const std::optional<Expression> other = replace(*factor.atom)) {
        product = product * power(*other, factor.exponent);
      } else {
        kept.factors.push_back(factor);
      }
    }
    sum += product * Expression(std::move(kept));
  }
  return sum;
}

std::string text_of(const Expression& expression, int digits) {
  const auto number = [digits](double value) { return fmt::format("{:.{}g}", value, digits); };
  std::string text;
  for (const Term& term : expression.terms()) {
    text += term.coefficient < 0 ? (text.empty() ? "-" : " - ") : (text.empty() ? "" : " + ");
    const bool shows_number = std::abs(term.coefficient) != 1 || term.factors.empty();
    if (shows_number) text += number(std::abs(term.coefficient));
    for (const Factor& factor : term.factors) {
      text += (shows_number || &factor != term.factors.data() ? "*" : "") +
              text_of(*factor.atom, digits);
      if (factor.exponent != 1) text += "^" + number(factor.exponent);
    }
  }
  return text.empty() ? "0" : text;
}

}  // namespace compacton::algebra
