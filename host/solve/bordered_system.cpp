#include "host/solve/bordered_system.hpp"

#include <algorithm>
#include <cmath>

#include "host/domain/fold.hpp"
#include "host/solve/sparse_solver.hpp"

// A stiff spring at each pin makes the band regular. The pin's displacement is one more parameter,
// whose column takes the spring's force away again. The least residual lies in the span of the
// conditions' answers, so what remains is a small dense problem.
namespace compacton {
namespace {

/// Beside the residual a parameter weighs next to nothing, but one that nothing fixes stays put.
constexpr double cheapness = 1e7;

const Linearisation& with_springs(Linearisation& rows, const std::vector<std::int64_t>& pins,
                                  double unit, std::vector<std::vector<double>>& columns) {
  std::vector<double> largest(rows.residuals.size());
  for (Linearisation::Entry& one : rows.entries) {
    one.by_rate = 0;
    largest[one.row] = std::max(largest[one.row], std::abs(one.by_value));
  }
  const double least = 1e-8 * std::ranges::max(largest);
  for (const std::int64_t pin : pins) {
    const double stiffness = std::max({3.7 * largest[pin], least, 1e-100});
    rows.entries.push_back({pin, pin, stiffness, 0});
    columns.emplace_back(largest.size())[pin] = -stiffness * unit;
  }
  return rows;
}

}  // namespace

BorderedSystem::BorderedSystem(Linearisation rows, const std::vector<std::int64_t>& pins,
                               std::vector<std::vector<double>> columns,
                               std::vector<Condition> conditions, Units units)
    : units_(units),
      parameters_(columns.size()),
      columns_(std::move(columns)),
      factors_(with_springs(rows, pins, units.state, columns_), 1, 0) {
  const std::int64_t size = std::ssize(rows.residuals);
  for (std::size_t k = 0; k < pins.size(); ++k) {
    Condition& own = conditions.emplace_back(
        Condition{std::vector<double>(size), std::vector<double>(columns_.size())});
    own.weights[pins[k]] = 1;
    own.by_parameter[parameters_ + k] = -units.state;
  }
  for (Condition& one : conditions) {
    factors_.solve(one.weights, BandFactors::Side::transposed);
    one.by_parameter.resize(columns_.size());
    for (std::size_t k = 0; k < columns_.size(); ++k)
      one.by_parameter[k] =
          cheapness * (one.by_parameter[k] - dot(one.weights.data(), columns_[k].data(), size));
    small_rows_.push_back(std::move(one.by_parameter));
    basis_.push_back(std::move(one.weights));
  }
  answers_ = orthonormalise(basis_);
  for (std::size_t j = 0; j < answers_.size(); ++j) {
    for (const double weight : answers_[j]) small_rows_[j].push_back(units.residuals * weight);
  }
}

BorderedSystem::Update BorderedSystem::solve(const std::vector<double>& residuals,
                                             std::vector<double> misses) {
  const std::int64_t size = std::ssize(residuals);
  misses.resize(answers_.size());
  for (double& miss : misses) miss = -miss;
  for (std::size_t k = 0; k < basis_.size(); ++k) {
    const double along = dot(basis_[k].data(), residuals.data(), size);
    for (std::size_t j = 0; j < misses.size(); ++j) misses[j] += answers_[j][k] * along;
  }
  const std::vector<double> small = shortest_solution(small_rows_, std::move(misses));
  Update update{residuals, {}, 0};
  for (double& value : update.state) value = -value;
  for (std::size_t k = 0; k < small.size(); ++k) {
    const bool is_column = k < columns_.size();
    const std::vector<double>& direction = is_column ? columns_[k] : basis_[k - columns_.size()];
    const double weight = small[k] * (is_column ? -cheapness : units_.residuals);
    for (std::int64_t i = 0; i < size; ++i) update.state[i] += weight * direction[i];
    if (k < parameters_) update.parameters.push_back(-weight);
    if (!is_column) update.leftover = std::hypot(update.leftover, small[k]);
  }
  factors_.solve(update.state);
  return update;
}

}  // namespace compacton
