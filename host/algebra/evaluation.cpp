#include "host/algebra/evaluation.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <span>

#include "host/algebra/functions.hpp"

namespace compacton::algebra {
namespace {

class Evaluator {
 public:
  explicit Evaluator(const Points& points) : points_(&points), count_(points.x.size()) {}

  std::vector<double> of(const Expression& expression) {
    if (expression.is_zero()) return std::vector<double>(count_);
    std::vector<double> sum = of(expression.terms()[0]);
    for (const Term& term : std::span(expression.terms()).subspan(1))
      std::transform(sum.begin(), sum.end(), of(term).begin(), sum.begin(), std::plus());
    return sum;
  }

 private:
  std::vector<double> of(const Term& term) {
    std::vector<double> product;  // Empty stands for 1.
    if (term.coefficient != 1 || term.factors.empty()) product.assign(count_, term.coefficient);
    for (const Factor& factor : term.factors) {
      const std::vector<double>& base = of(*factor.atom);
      const auto multiply = [&](auto power) {
        product.resize(count_, 1);
        std::transform(product.begin(), product.end(), base.begin(), product.begin(),
                       [power](double so_far, double value) { return so_far * power(value); });
      };
      const double exponent = factor.exponent;
      if (exponent >= 1 && exponent <= 4 && exponent == std::round(exponent)) {
        const bool starts = product.empty();
        if (starts) product = base;
        for (int k = starts ? 1 : 0; k < exponent; ++k) multiply(std::identity());
      } else {
        multiply([exponent](double value) { return std::pow(value, exponent); });
      }
    }
    return product;
  }

  const std::vector<double>& of(const Atom& atom) {
    if (const std::vector<double>* held = held_values(atom)) return *held;
    if (const auto found = known_.find(atom.text); found != known_.end()) return found->second;
    std::vector<double> values =
        atom.kind == Atom::Kind::symbol
            ? std::vector(count_, atom.symbol == Symbol::t ? points_->t : 0)
        : atom.function == nullptr ? of(atom.arguments[0])
                                   : of_call(atom);
    return known_[atom.text] = std::move(values);
  }

  const std::vector<double>* held_values(const Atom& atom) const {
    if (atom.kind != Atom::Kind::symbol || atom.symbol == Symbol::t) return nullptr;
    if (atom.symbol == Symbol::x) return &points_->x;
    const auto& values = points_->u.at(static_cast<int>(atom.symbol) - static_cast<int>(Symbol::u));
    return values.empty() ? nullptr : &values;
  }

  std::vector<double> of_call(const Atom& atom) {
    if (atom.arguments.size() == 1) {
      std::vector<double> values = of(atom.arguments[0]);
      if (atom.function->operation == kernels::Operation::absolute) {
        for (double& value : values) value = std::abs(value);  // A call would cost ten times more.
      } else {
        for (double& value : values) value = atom.function->lenient(&value);
      }
      return values;
    }
    std::vector<std::vector<double>> columns;
    columns.reserve(atom.arguments.size());
    for (const Expression& argument : atom.arguments) columns.push_back(of(argument));
    std::vector<double> values(count_);
    std::vector<double> arguments(columns.size());
    for (std::size_t i = 0; i < count_; ++i) {
      for (std::size_t k = 0; k < columns.size(); ++k) arguments[k] = columns[k][i];
      values[i] = atom.function->value(arguments.data());
    }
    return values;
  }

  const Points* points_;
  std::size_t count_;
  std::map<std::string_view, std::vector<double>> known_;
};

}  // namespace

std::vector<double> values_at(const Expression& expression, const Points& points) {
  return Evaluator(points).of(expression);
}

}  // namespace compacton::algebra
