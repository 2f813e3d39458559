// The equation and its discretisation, as plain numbers.
#pragma once

#include <cstdint>

#include <span>
#include "compacton/result.hpp"
#include "host/model/rules.hpp"
#include "host/model/stencils.hpp"

namespace compacton {

enum class FluxKind { power, odd };

/// u_t - c0 u_x + a (u^l)_x + b (u^p)_xxx + mu u_xxxx - nu u_xx = 0
struct Equation {
  double p = 2, l = 2;
  double a = 1, b = 1;
  double c0 = 0, mu = 0, nu = 0;
  FluxKind flux = FluxKind::power;

  /// flux(u) / u for an exponent.
  double secant(double u, double exponent) const;
  /// The flux of every value.
  void fluxes(std::span<const double> u, double exponent, double* target) const;
  /// The flux under the first derivative, its slope, and the slope of the one under the third.
  double convection(double u) const { return a * secant(u, l) * u; }
  double convection_slope(double u) const { return a * l * secant(u, l); }
  double dispersion_slope(double u) const { return b * p * secant(u, p); }
  /// Of a small wave with this wave number.
  double decay_rate(double k) const { return (mu * k * k + nu) * k * k; }

  bool is_conservative() const { return mu == 0 && nu == 0; }
};

/// Steps of dt, the last of them shortened to land on t_end. With a tolerance dt is only the first,
/// and the functions of steps do not apply.
struct Clock {
  double dt = 0;
  double t_end = 0;
  double tolerance = 0;

  bool is_adaptive() const { return tolerance > 0; }

  std::int64_t steps() const;
  double last_dt() const;
  double time(std::int64_t step) const;
  std::int64_t nearest_step(double t) const;
  /// The latest time that still stands for t_end. A range rounds its values to 12 digits.
  double latest_time() const { return t_end * (1 + 1e-11); }
};

struct Model {
  Equation equation;
  Stencils stencils{};
  Grid grid;
  Clock clock;
  const TimeRule* rule = time_rules().data();
  double tolerance = 1e-11;
  int max_iterations = 25;
  double blowup_factor = 50;

  const kernels::Rule& stages() const {
    return clock.is_adaptive() ? *rule->adaptive_table : rule->table;
  }
  /// For adaptive steps a rough guess, which serves to order runs.
  double expected_steps() const;
};

}  // namespace compacton
