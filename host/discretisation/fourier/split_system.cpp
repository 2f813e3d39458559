#include "host/discretisation/fourier/split_system.hpp"

#include <algorithm>
#include <numbers>

#include <fmt/format.h>
#include "host/discretisation/blocks/formula_columns.hpp"

namespace compacton {
namespace {

using language::Id;
using language::Jet;

void add_spectral_terms(System& system, Id sum, const Multiplier& by,
                        std::vector<SpectralTerm>& terms) {
  language::Graph& graph = system.typed.graph;
  for (const SystemTerm& term : terms_of(graph, sum)) {
    SpectralTerm own{{by.factor * term.factor, by.order + term.order, by.symbols}, term.inner, {}};
    const language::Node& node = graph[term.inner];
    if (node.kind == language::Node::Kind::symbol && (node.symbols & algebra::unknowns) != 0)
      own.field = language::jet_of(static_cast<algebra::Symbol>(node.index));
    if (const Nonlocal* inner = own.field ? system.operator_of(*own.field) : nullptr) {
      own.by.symbols.push_back(inner->symbol.get());
      add_spectral_terms(system, inner->argument, own.by, terms);
      continue;
    }
    if (own.by.factor == 0) continue;
    const auto alike = std::ranges::find_if(terms, [&](const SpectralTerm& other) {
      return !own.field && !other.field && other.by.order == own.by.order &&
             other.by.symbols == own.by.symbols;
    });
    if (alike == terms.end()) {
      terms.push_back(std::move(own));
    } else {
      alike->inner = graph.plus(
          alike->inner, graph.times(graph.number(own.by.factor / alike->by.factor), own.inner));
    }
  }
}

/// The highest power of k with which a formula answers to a field, and whether it holds a rate.
std::pair<double, bool> reach_of(const System& system, Id formula) {
  std::pair reach(-HUGE_VAL, false);
  for (const Jet& jet : jets_in(system.graph(), {formula})) {
    const Nonlocal* inner = system.operator_of(jet);
    const auto [power, has_rates] =
        inner != nullptr ? reach_of(system, inner->argument) : std::pair(0.0, jet.by_t > 0);
    reach = {
        std::max(reach.first, jet.by_x + power + (inner != nullptr ? inner->symbol->order() : 0)),
        reach.second || has_rates};
  }
  return reach;
}

}  // namespace

std::vector<std::complex<double>> Multiplier::at(std::span<const double> wave_numbers) const {
  std::vector<std::complex<double>> values(wave_numbers.size(), factor);
  for (std::size_t j = 0; j < values.size(); ++j) {
    const double k = wave_numbers[j];
    for (int n = 0; n < order; ++n) values[j] = {-k * values[j].imag(), k * values[j].real()};
  }
  for (const FourierSymbol* symbol : symbols) {
    const std::vector<std::complex<double>> own = symbol->at(wave_numbers);
    for (std::size_t j = 0; j < values.size(); ++j) {
      if (!std::isfinite(std::norm(own[j])))
        throw algebra::AlgebraError(fmt::format(
            "the symbol {} is not finite at k = {:.6g}{}", symbol->name(), wave_numbers[j],
            wave_numbers[j] == 0 ? ", and rounding hides its limit. Write k == 0 ? LIMIT : ..."
                                 : " or its negative. It may need abs(k), or it may overflow"));
      values[j] *= own[j];
    }
  }
  return values;
}

double Multiplier::power() const {
  double sum = order;
  for (const FourierSymbol* symbol : symbols) sum += symbol->order();
  return sum;
}

std::vector<SpectralTerm> spectral_terms(System& system, Id sum, const Multiplier& by) {
  std::vector<SpectralTerm> terms;
  add_spectral_terms(system, sum, by, terms);
  return terms;
}

std::string objection_to_splitting(System system) {
  for (const Id equation : std::vector(system.equations)) {
    double of_rates = -HUGE_VAL;
    double linear = -HUGE_VAL;
    double of_products = -HUGE_VAL;
    bool has_products = false;
    for (const SpectralTerm& term : spectral_terms(system, equation)) {
      const auto [power, has_rates] = reach_of(system, term.inner);
      if (!term.field && has_rates)
        return "a time derivative has a coefficient that is not constant";
      if (!term.field && has_rough_derivative(system.graph(), term.inner))
        return "a product holds the derivative of a jump or a corner";
      double& highest = !term.field ? of_products : has_rates ? of_rates : linear;
      highest = std::max(highest, term.by.power() + power);
      has_products = has_products || (!term.field && system.graph()[term.inner].symbols != 0);
    }
    if (std::isinf(of_rates) && has_products)
      return "a constraint is not linear with constant coefficients";
    const bool is_second_order = std::ranges::any_of(system.fields.named, &NamedField::is_rate);
    if (of_products - of_rates > (is_second_order ? 2.5 : 1.5) && of_products > linear - 0.5)
      return "its highest derivative is nonlinear, or has a coefficient that varies";
  }
  return {};
}

std::vector<double> wave_numbers_of(const Grid& grid) {
  std::vector<double> numbers(grid.points / 2 + 1);
  for (std::size_t j = 0; j < numbers.size(); ++j)
    numbers[j] = 2 * std::numbers::pi * static_cast<double>(j) / grid.length;
  return numbers;
}

}  // namespace compacton
