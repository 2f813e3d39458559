// The equation and its discretisation, as plain numbers.
#pragma once

#include <cstdint>
#include <memory>

#include "compacton/result.hpp"
#include "host/discretisation/rules.hpp"
#include "host/discretisation/stencils.hpp"
#include "host/problem/problem.hpp"

namespace compacton {

/// Steps of dt, the last of them shortened to land on the end. With a tolerance dt is only the
/// first, and the functions of steps do not apply. While a run lasts, its times count from its
/// start.
struct Clock {
  double dt = 0;
  double duration = 0;
  double tolerance = 0;
  double t_start = 0, t_end = duration;

  /// Between the user's time and the run's own.
  double since_start(double t) const;
  double user_time(double elapsed) const;

  bool is_adaptive() const { return tolerance > 0; }

  std::int64_t steps() const;
  double last_dt() const;
  double time(std::int64_t step) const;
  std::int64_t nearest_step(double t) const;
  /// The latest of the user's times that still stands for t_end. A range rounds its values to 12
  /// digits.
  double latest_time() const { return t_end + 1e-11 * std::abs(t_end); }
};

struct Model {
  std::shared_ptr<const Equation> equation;
  Stencils stencils{};
  Grid grid;
  Clock clock;
  const TimeRule* rule = time_rules().data();
  double tolerance = 1e-11;
  int max_iterations = 25;
  double blowup_factor = 50;
  std::shared_ptr<const kernels::Stepping> own_stepping = nullptr;  ///< Of its scheme, if any.

  const kernels::Rule& stages() const {
    return clock.is_adaptive() ? *rule->adaptive_table : rule->table;
  }
  Discretisation discretisation(double steepness = 1, std::span<const double> initial = {}) const {
    return {&stencils, grid.dx(), &stages(), steepness, grid, initial};
  }
  /// In order, and counted from the start: those within the run at which the equation jumps or
  /// kinks in t. They are searched for anew at each call.
  std::vector<double> switch_times() const;
  /// For adaptive steps a rough guess, which serves to order runs.
  double expected_steps() const;
};

}  // namespace compacton
