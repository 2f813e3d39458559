#include "host/stability/small_waves.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>

namespace compacton {

std::string doubt_from_small_waves(const Model& model, double level, double dt, Exponent first) {
  const Equation& equation = *model.equation;
  const double dx = model.grid.dx();
  const double longest = 2 * std::numbers::pi / model.grid.length;
  double k = longest;  // Of the wave that grows fastest.
  for (std::int64_t wave = 2; wave <= model.grid.points / 2; ++wave) {
    const double other = longest * static_cast<double>(wave);
    if (equation.decay_rate(other) < equation.decay_rate(k)) k = other;
  }
  const double rate = -equation.decay_rate(k);
  const double slack = first.error + 0.05 * std::abs(first.value);
  if (model.discretisation->is_spectral() || equation.nu >= 0 || rate < first.value - slack)
    return {};

  const double turn = std::abs(model.frequency(level, k * dx)) * dt;
  const double rules_error =
      model.rule->error_constant * std::pow(turn, model.rule->order + 1) / dt;
  if (rate > first.value + slack && (turn > 0.5 || rules_error > 0.1 * (rate - first.value)))
    return fmt::format(
        "The linear terms let waves of length {:.3g} grow at the rate {:.3g}, but they turn too "
        "fast "
        "for the steps, which may damp them. Try a fixed dt below {:.1g}.",
        2 * std::numbers::pi / k, rate, 0.1 * dt / turn);

  const std::array<double, 4> symbols = model.discretisation->symbols_at(k * dx);
  const double second = symbols[1] / (dx * dx);
  const double on_grid =
      -(equation.mu * symbols[3] / std::pow(dx, 4) + equation.nu * second + equation.damping) /
      (1 + equation.kappa * second);
  if (std::abs(on_grid - rate) < slack) return {};
  return fmt::format(
      "The linear terms give waves of length {:.3g} the rate {:.3g}, but on this grid it is "
      "{:.3g}. "
      "Try more points, or scheme = \"442\".",
      2 * std::numbers::pi / k, rate, on_grid);
}

}  // namespace compacton
