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
    if (const auto found = known_.find(atom.text); found != known_.end()) return found->second;
    std::vector<double> values = atom.kind == Atom::Kind::symbol ? of_symbol(atom.symbol)
                                 : atom.function == nullptr      ? of(atom.arguments[0])
                                                                 : of_call(atom);
    return known_[atom.text] = std::move(values);
  }

  std::vector<double> of_symbol(Symbol symbol) const {
    if (symbol == Symbol::x) return points_->x;
    std::vector<double> values;
    if (symbol != Symbol::t)
      values = points_->u.at(static_cast<int>(symbol) - static_cast<int>(Symbol::u));
    values.resize(count_, symbol == Symbol::t ? points_->t : 0);
    return values;
  }

  std::vector<double> of_call(const Atom& atom) {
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
