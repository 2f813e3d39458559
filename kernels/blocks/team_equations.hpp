// Runs a program: the residuals of a state, and their Jacobian a block of rows at a time.
//
// A state is a column for each field, one after the other.
#pragma once

#include "kernels/blocks/placed_equations.hpp"
#include "kernels/blocks/reduced_system.hpp"

namespace compacton::kernels::blocks {

/// The Jacobian is `by_value` dE/du + `by_rate` dE/du_t.
struct JacobianWeights {
  double by_value = 0, by_rate = 0;
};

template <class Team>
class TeamEquations : public PlacedEquations {
 public:
  constexpr TeamEquations(const PlacedEquations& placed, Team workers)
      : PlacedEquations(placed), team(workers) {}

  COMPACTON_SHARED void set_time(double t) {
    if (has_time_ && time_ == t) return;
    has_time_ = true;
    time_ = t;
    fill(team, own.column(Store::uniform, 0), stretches, t);
    run_all(team, own.each_stage, own.stores, cut.rows());
    if (!has_ends()) return;
    fill(team, ends.own.column(Store::uniform, 0), stretches, t);
    run_all(team, ends.own.each_stage, ends.own.stores, 1);
  }

  /// Both states must stay as they are while the Jacobian is in use.
  COMPACTON_SHARED void evaluate(const double* values, const double* rates) {
    const std::ptrdiff_t size = cut.column_size();
    own.point_to(Store::value, values + cut.row_zero(), size);
    own.point_to(Store::rate, rates + cut.row_zero(), size);
    run_all(team, own.residuals, own.stores, cut.rows());
    if (gives_rates) {
      if (has_ends()) solve_end_rates(values);
      refresh_copies(residuals());
      return;
    }
    if (!has_ends()) return;
    evaluate_ends(values, rates);
    over_end_rows([&](const PlacedEnds::Row& row) { residuals()[row.place] = result_of(row); });
    // The last row of a shorter stretch is a copy, whose stencil may pass the end.
    team.each(0, stretches, [&](std::ptrdiff_t stretch) {
      const std::ptrdiff_t copy =
          cut.row_zero() + cut.length(static_cast<int>(stretch)) * stretches + stretch;
      for (int f = 0; f < fields; ++f) residuals()[f * size + copy] = 0;
    });
  }

  COMPACTON_SHARED void refresh_copies(double* state) const {
    for (int f = 0; f < fields; ++f) {
      double* column = state + f * cut.column_size();
      team.each(0, std::ssize(copies),
                [&](std::ptrdiff_t k) { column[copies[k].to] = column[copies[k].from]; });
    }
  }

  /// Copies those rows of the residuals whose equations hold a rate, and zeroes the others.
  COMPACTON_SHARED void copy_without_constraints(double* state) const {
    copy(team, residuals(), fields * cut.column_size(), state);
    for (int f = 0; f < fields; ++f) {
      if (!facts[f].has_rates) fill(team, state + f * cut.column_size(), cut.column_size(), 0.0);
    }
    over_end_rows([&](const PlacedEnds::Row& row) {
      state[row.place] = row.has_rates ? residuals()[row.place] : 0;
    });
  }

  COMPACTON_SHARED void weigh(JacobianWeights weights) {
    if (weights.by_value == weights_.by_value && weights.by_rate == weights_.by_rate) return;
    weights_ = weights;
    team.each(0, std::ssize(recipes), [&](std::ptrdiff_t k) {
      const Recipe& recipe = recipes[k];
      double number = 0;
      int next = 0;
      for (const SlopeTerm& term : recipe.terms) {
        const double weight = term.weight * (term.is_by_rate ? weights.by_rate : weights.by_value);
        if (term.values) {
          recipe.varying->terms[next++].weight = weight;
        } else {
          number += weight;
        }
      }
      if (recipe.varying != nullptr) recipe.varying->number = number;
      for (int j = 0; j < stretches && recipe.varying == nullptr; ++j) recipe.constant[j] = number;
    });
  }

  /// At the state that was last evaluated, on at most `block_rows` rows.
  COMPACTON_SHARED void linearise(std::ptrdiff_t first, std::ptrdiff_t end) const {
    team.run(own.slopes, own.stores, first, end);
    team.run(varying_entries, own.stores, first, end);
    for (std::size_t k = 0; k < entries.size() && is_measuring_; ++k) {
      const std::ptrdiff_t count = entries[k].mask == 0 ? 0 : (end - first) * stretches;
      const double size =
          count == 0 ? ::fabs(*entries[k].values) : team.largest(entries[k].values, count);
      once(team, [&] { entry_sizes[k] = size > entry_sizes[k] ? size : entry_sizes[k]; });
    }
  }

  COMPACTON_SHARED void linearise_ends() const {
    over_end_rows([&](const PlacedEnds::Row& row) {
      double* target = ends.entries + (&row - ends.rows.data()) * ends.span * fields;
      for (int k = 0; k < ends.span * fields; ++k) target[k] = 0;
      for (const std::array<int, 2>& slope : row.slopes) {
        const PlacedEnds::Difference& one = ends.differences[slope[0]];
        const double factor = ends.own.column(Store::residual, slope[1])[row.lane] *
                              (one.is_of_rate ? weights_.by_rate : weights_.by_value);
        for (int k = 0; k < ends.span; ++k)
          target[k * fields + one.field] += factor * one.weights[row.lane * ends.span + k];
      }
    });
  }

  /// From now on `linearise` keeps the largest size of each entry, or no longer does.
  COMPACTON_INLINE void measure_entries(bool is_wanted) {
    is_measuring_ = is_wanted;
    if (is_wanted) fill(team, entry_sizes, std::ssize(entries), 0.0);
  }

  Team team;

 private:
  COMPACTON_INLINE void over_end_rows(const auto& visit) const {
    if (has_ends())
      team.each(0, std::ssize(ends.rows), [&](std::ptrdiff_t k) { visit(ends.rows[k]); });
  }

  COMPACTON_INLINE double result_of(const PlacedEnds::Row& row) const {
    return ends.own.column(Store::residual, row.result)[row.lane];
  }

  COMPACTON_SHARED void evaluate_ends(const double* values, const double* rates) const {
    team.each(0, 2 * std::ssize(ends.differences), [&](std::ptrdiff_t task) {
      const auto index = static_cast<int>(task / 2);
      const auto side = static_cast<int>(task % 2);
      const PlacedEnds::Difference& one = ends.differences[index];
      const double* column = (one.is_of_rate ? rates : values) + one.field * cut.column_size();
      const std::ptrdiff_t* places = ends.span_places + side * ends.span;
      for (int depth = 0; depth < reach; ++depth) {
        const int lane = EndRows::lane_of(side, depth);
        const double centre = column[places[side == 0 ? depth : ends.span - 1 - depth]];
        double sum = one.order == 0 ? centre : 0;
        for (int k = 0; k < ends.span && one.order > 0; ++k)
          sum += one.weights[lane * ends.span + k] * (column[places[k]] - centre);
        ends.own.column(Store::value, index)[lane] = sum;
      }
    });
    run_all(team, ends.own.residuals, ends.own.stores, 1);
  }

  /// The other rates are known, and the end rows are linear in these.
  COMPACTON_SHARED void solve_end_rates(const double* values) {
    const int block = fields * reach;
    double* rates = residuals();
    over_end_rows([&](const PlacedEnds::Row& row) { rates[row.place] = 0; });
    evaluate_ends(values, rates);
    weights_ = {0, 1};
    linearise_ends();
    double* matrix = ends.rate_system;
    double* solution = matrix + block * (block + 1);
    for (int side = 0; side < 2; ++side) {
      const PlacedEnds::Row* rows = &ends.rows[side * block];
      team.each(0, block, [&](std::ptrdiff_t k) {
        const double* known = end_row(side, 0, static_cast<int>(k));
        for (int j = 0; j < block; ++j) {
          const int point = side == 0 ? j / fields : ends.span - 1 - j / fields;
          matrix[k * (block + 1) + j] = known[point * fields + j % fields];
        }
        matrix[k * (block + 1) + block] = result_of(rows[k]);
      });
      solve_reduced(team, matrix, std::array{0, block}, Corners::empty, solution);
      team.each(0, block, [&](std::ptrdiff_t k) { rates[rows[k].place] = solution[k]; });
    }
  }

  JacobianWeights weights_;
  double time_ = 0;
  bool has_time_ = false, is_measuring_ = false;
};

}  // namespace compacton::kernels::blocks
