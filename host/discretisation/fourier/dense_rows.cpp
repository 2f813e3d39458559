#include "host/discretisation/fourier/dense_rows.hpp"

#include <map>
#include <numbers>

#include "host/discretisation/fourier/split_system.hpp"
#include "host/domain/fourier.hpp"
#include "host/domain/fourier_series.hpp"
#include "host/solve/linear_system.hpp"

namespace compacton {
namespace {

/// A formula on the grid, and its slopes by each field or rate, as matrices by columns.
struct DenseValue {
  using Matrix = std::vector<std::complex<double>>;

  std::vector<double> values;
  std::map<std::pair<int, int>, Matrix> slopes = {};

  Matrix& slope_by(std::pair<int, int> field) {
    return slopes.try_emplace(field, values.size() * values.size()).first->second;
  }
};

class DenseEvaluation {
 public:
  DenseEvaluation(System& system, const Grid& grid, std::array<std::span<const double>, 2> state,
                  double t, double twist)
      : system_(&system), grid_(grid), n_(grid.points), state_(state), twist_(twist) {
    points_[algebra::Symbol::t] = {t};
    for (std::int64_t m = 0; m < n_; ++m) points_[algebra::Symbol::x].push_back(grid.x(m));
  }

  DenseValue of_sum(language::Id sum) {
    DenseValue total{std::vector<double>(n_)};
    for (const SpectralTerm& term : spectral_terms(*system_, sum))
      add_multiple(term.by, term.field ? of_field(*term.field) : of_product(term.inner), total);
    return total;
  }

 private:
  DenseValue of_field(language::Jet jet) const {
    DenseValue own{std::vector<double>(n_)};
    const std::span<const double> state = state_.at(jet.by_t);
    if (!state.empty()) std::ranges::copy(state.subspan(jet.field * n_, n_), own.values.begin());
    DenseValue::Matrix& slope = own.slope_by({jet.field, jet.by_t});
    for (std::int64_t m = 0; m < n_; ++m) slope[m * (n_ + 1)] = 1;
    return own;
  }

  DenseValue of_product(language::Id formula) {
    language::Graph& graph = system_->typed.graph;
    std::vector<language::Id> roots{formula};
    std::vector<DenseValue> inputs;
    for (const language::Jet& jet : jets_in(graph, {formula})) {
      roots.push_back(graph.partial(formula, jet));
      inputs.push_back(of_sum(graph.jet(jet)));
      points_[symbol_of(jet)] = inputs.back().values;
    }
    const std::vector<std::vector<double>> results =
        language::Evaluator(graph, roots).all_at(points_);
    DenseValue own{results[0]};
    for (std::size_t k = 0; k < inputs.size(); ++k) {
      for (const auto& [field, inner] : inputs[k].slopes) {
        DenseValue::Matrix& slope = own.slope_by(field);
        for (std::int64_t first = 0; first < n_ * n_; first += n_) {
          for (std::int64_t m = 0; m < n_; ++m)
            slope[first + m] += results[k + 1][m] * inner[first + m];
        }
      }
    }
    return own;
  }

  /// The first column of the operator's matrix, twice over.
  std::vector<std::complex<double>> circulant_of(const Multiplier& by) const {
    std::vector<double> numbers;
    for (std::int64_t j = 0; j <= n_; ++j) {
      const std::int64_t wave = j == n_ ? -n_ / 2 : 2 * j > n_ ? j - n_ : j;
      numbers.push_back(2 * std::numbers::pi * static_cast<double>(wave) / grid_.length +
                        twist_ / grid_.dx());
    }
    std::vector<std::complex<double>> values = by.at(numbers);
    if (n_ % 2 == 0) values[n_ / 2] = (values[n_ / 2] + values[n_]) / 2.0;
    values.pop_back();
    values = fourier_transform(values);
    std::vector<std::complex<double>> column(2 * n_);
    for (std::int64_t m = 0; m < 2 * n_; ++m)
      column[m] = values[(2 * n_ - m) % n_] / static_cast<double>(n_);
    return column;
  }

  void add_multiple(const Multiplier& by, const DenseValue& inner, DenseValue& sum) const {
    const bool is_number = by.order == 0 && by.symbols.empty();
    std::vector<std::complex<double>> series = fourier_series(inner.values);
    std::ranges::transform(series, by.at(wave_numbers_of(grid_)), series.begin(),
                           std::multiplies());
    std::ranges::transform(sum.values, sum_of_series(series, n_), sum.values.begin(), std::plus());
    const std::vector<std::complex<double>> column = circulant_of(by);
    for (const auto& [field, matrix] : inner.slopes) {
      DenseValue::Matrix& slope = sum.slope_by(field);
      for (std::int64_t at = 0; at < n_ * n_; ++at) {
        const std::complex<double> entry = matrix[at];
        if (is_number) slope[at] += by.factor * entry;
        if (is_number || entry == 0.0) continue;
        const std::complex<double>* weights = &column[n_ - at % n_];
        std::complex<double>* target = &slope[at - at % n_];
        for (std::int64_t m = 0; m < n_; ++m)
          target[m] += entry.real() * weights[m] +
                       entry.imag() * std::complex(-weights[m].imag(), weights[m].real());
      }
    }
  }

  System* system_;
  Grid grid_;
  std::int64_t n_;
  std::array<std::span<const double>, 2> state_;
  double twist_;
  language::Points points_;
};

}  // namespace

Lineariser fourier_lineariser(const System& system, const Grid& grid) {
  return [system, grid](std::span<const double> state, std::span<const double> rates, double t,
                        double twist) {
    System own = system;
    DenseEvaluation evaluation(own, grid, {state, rates}, t, twist);
    const std::int64_t n = grid.points;
    Linearisation rows{n, {}, {}};
    std::vector<std::array<std::complex<double>, 2>> entries;
    for (int e = 0; e < system.fields.count(); ++e) {
      DenseValue row = evaluation.of_sum(system.equations[e]);
      rows.residuals.insert(rows.residuals.end(), row.values.begin(), row.values.end());
      for (int f = 0; f < system.fields.count(); ++f) {
        const DenseValue::Matrix& by_value = row.slope_by({f, 0});
        const DenseValue::Matrix& by_rate = row.slope_by({f, 1});
        for (std::int64_t at = 0; at < n * n; ++at) {
          if (by_value[at] == 0.0 && by_rate[at] == 0.0) continue;
          rows.entries.push_back(
              {e * n + at % n, f * n + at / n, by_value[at].real(), by_rate[at].real()});
          if (twist != 0) entries.push_back({by_value[at], by_rate[at]});
        }
      }
    }
    if (twist == 0) return rows;
    return with_complex_entries(
        rows, [&](const Linearisation::Entry& one) { return entries[&one - rows.entries.data()]; });
  };
}

}  // namespace compacton
