#include "host/algebra/evaluation.hpp"

#include <cmath>
#include <map>

#include "host/algebra/functions.hpp"

namespace compacton::algebra {
namespace {

class Evaluator {
 public:
  explicit Evaluator(const Points& points) : points_(&points), count_(points.x.size()) {}

  std::vector<double> of(const Expression& expression) {
    std::vector<double> sum(count_);
    std::vector<double> product;
    for (const Term& term : expression.terms()) {
      product.assign(count_, term.coefficient);
      for (const auto& [atom, exponent] : term.factors) {
        const std::vector<double>& base = of(*atom);
        if (exponent >= 1 && exponent <= 4 && exponent == std::round(exponent)) {
          for (int k = 0; k < exponent; ++k) {
            for (std::size_t i = 0; i < count_; ++i) product[i] *= base[i];
          }
        } else {
          for (std::size_t i = 0; i < count_; ++i) product[i] *= std::pow(base[i], exponent);
        }
      }
      for (std::size_t i = 0; i < count_; ++i) sum[i] += product[i];
    }
    return sum;
  }

 private:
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
    if (const auto given = points_->given.find(atom.function); given != points_->given.end())
      return std::vector(count_, given->second);
    if (atom.arguments.size() == 1) {
      std::vector<double> values = of(atom.arguments[0]);
      for (double& value : values) value = atom.function->value(&value);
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
