#include "host/diagnostics/chaos.hpp"

#include <algorithm>
#include <cmath>

#include "host/diagnostics/distance.hpp"
#include "host/diagnostics/grade.hpp"
#include "host/diagnostics/side_run.hpp"
#include "host/input/draws.hpp"
#include "host/model/run_coefficients.hpp"

namespace compacton {
namespace {

constexpr double large_share = 1e-2;
constexpr double tiny_share = 1e-6;
/// Far more than an unstable state can add to the large disturbance before it has been left.
constexpr double convincing_growth = 1e5;

/// Smooth, random, and of about this size in each octave of wavelength, down to 16 points.
void disturb_field(std::span<double> u, double size, std::mt19937_64& engine) {
  for (std::size_t knots = 1; 8 * knots <= u.size(); knots *= 2) {
    std::vector<double> values(knots);
    for (double& value : values) value = size * (2 * uniform_draw(engine) - 1);
    for (std::size_t m = 0; m < u.size(); ++m) {
      const std::size_t knot = m * knots / u.size();
      const double past = static_cast<double>(m * knots % u.size()) / static_cast<double>(u.size());
      u[m] += std::lerp(values[knot], values[(knot + 1) % knots], past * past * (3 - 2 * past));
    }
  }
}

void disturb(const Fields& fields, std::span<double> state, double share, std::mt19937_64& engine) {
  for (const NamedField& field : fields.named) {
    const double size = share * scale_of(fields.part(state, field.first, field.parts())).amplitude;
    for (int k = 0; k < field.parts(); ++k)
      disturb_field(fields.part(state, field.first + k), size, engine);
  }
}

}  // namespace

bool is_chaotic(const RunSpec& run, double dt, const std::atomic<bool>& stop) {
  Model model = run.model;
  model.clock.dt = dt;
  model.clock.tolerance = 0;
  model.rule = forward_rule(model.rule);
  const Landing landing(run.model);
  std::vector<double> one = initial_state(run.parts, model);
  std::vector<double> other;
  std::mt19937_64 engine(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): a grade must repeat.
  const std::int64_t steps = model.clock.steps();
  const std::int64_t pieces =
      std::max(std::min<std::int64_t>(64, steps), 8 * steps / most_steps_behind(model));
  const auto share_after = [&](std::int64_t piece) {
    return static_cast<double>(piece) / static_cast<double>(pieces);
  };
  double growth = 1;  // Since the difference was smallest.
  for (std::int64_t piece = 0; piece < pieces && !stop; ++piece) {
    const double amplitude = scale_of(one).amplitude;
    if (other.empty() && amplitude > 0) {
      disturb(model.fields(), one, large_share, engine);
      other = one;
      disturb(model.fields(), other, tiny_share, engine);
    }
    const double share = share_after(piece + 1);
    const auto advance = [&](std::vector<double>& u) {
      return advance_aside(model, landing, share_after(piece) * model.clock.duration,
                           share * model.clock.duration, u);
    };
    const auto gap = [&] {
      return distance_between({model.grid, one}, other).max / scale_of(one).amplitude;
    };
    const double before = other.empty() ? 0 : gap();
    if (!advance(one)) return false;
    if (other.empty()) continue;
    if (!advance(other)) return false;
    const double after = gap();
    if (!(after > 0)) return false;
    growth = std::max(1.0, growth * after / before);
    if (growth > std::max(convincing_growth, std::pow(chaotic_sensitivity, share))) return true;
    if (growth < std::pow(chaotic_sensitivity, share - 0.25)) return false;  // It lags too far.
    const double factor = tiny_share / after;
    for (std::size_t m = 0; m < one.size(); ++m) other[m] = one[m] + factor * (other[m] - one[m]);
  }
  return false;
}

}  // namespace compacton
