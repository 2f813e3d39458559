// A problem, its domain and its discretisation.
#pragma once

#include "host/discretisation/discretisation.hpp"
#include "host/discretisation/rules.hpp"
#include "host/domain/clock.hpp"

namespace compacton {

struct Model {
  std::shared_ptr<const Equation> equation;
  std::shared_ptr<const Discretisation> discretisation;
  Grid grid;
  Clock clock;
  const TimeRule* rule = time_rules().data();
  double tolerance = 1e-11;
  int max_iterations = 25;
  double blowup_factor = 50;
  /// The key c0, unless the text names it. The equation's c0 also holds any such term of the text.
  double frame_speed = 0;

  const Fields& fields() const { return equation->fields(); }
  /// Of all its fields together.
  std::int64_t unknowns() const { return grid.points * fields().count(); }
  const kernels::Rule& stages() const {
    return clock.is_adaptive() ? *rule->adaptive_table : rule->table;
  }
  /// On the grid and on a constant `level`, for k dx = theta.
  double frequency(double level, double theta) const {
    return frequency_of(*equation, discretisation->symbols_at(theta), grid.dx(), level);
  }
  /// In order, and counted from the start: those at which the equation jumps or kinks in t, as far
  /// as a stage can look past the end. A pulse that a step could jump counts too. They are
  /// searched for anew at each call.
  std::vector<double> switch_times() const;
  /// For adaptive steps a rough guess, which serves to order runs.
  double expected_steps() const;
};

}  // namespace compacton
