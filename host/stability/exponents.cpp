#include "host/stability/exponents.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

#include "host/domain/fold.hpp"
#include "host/machine/stopwatch.hpp"
#include "host/model/run_coefficients.hpp"
#include "host/stability/differenced_step.hpp"
#include "host/stability/period.hpp"
#include "host/stability/system_tangent.hpp"

namespace compacton {
namespace {

constexpr double most_growth_a_step = 0.2;

/// By Gram and Schmidt. Returns the lengths that were divided out.
std::vector<double> orthonormalise(std::vector<double>& vectors, std::int64_t size) {
  const auto dot = [size](const double* a, const double* b) {
    return vectorised([&] { return fold(size, [&](std::int64_t i) { return a[i] * b[i]; }); });
  };
  std::vector<double> lengths;
  for (double* own = vectors.data(); own != vectors.data() + vectors.size(); own += size) {
    for (const double* earlier = vectors.data(); earlier != own; earlier += size) {
      const double along = dot(own, earlier);
      for (std::int64_t i = 0; i < size; ++i) own[i] -= along * earlier[i];
    }
    const double scale = 1 / lengths.emplace_back(std::sqrt(dot(own, own)));
    for (std::int64_t i = 0; i < size; ++i) own[i] *= scale;
  }
  return lengths;
}

double elapsed(const kernels::RunCoefficients& run, const kernels::Progress& progress) {
  return run.is_adaptive() ? progress.control.times[0]
                           : run.dt * static_cast<double>(progress.step);
}

/// Takes all the disturbances through a step. Its arguments must outlive it.
class Tangent {
 public:
  Tangent(const Model& model, const kernels::RunCoefficients& run, const Effort& effort)
      : model_(&model), rule_(&run.rule), step_(effort.solver) {
    if (model.discretisation->is_spectral()) {
      by_differences_.emplace(run, effort.instructions);
    } else if (model.discretisation->system() == nullptr) {
      lineariser_.emplace(run, effort.instructions);
    }
  }

  void advance(const TakenStep& step, std::span<double> disturbances) {
    const auto advance_each = [&, size = step.before.size()](auto& tangent) {
      for (std::size_t first = 0; first < disturbances.size(); first += size)
        tangent.advance(disturbances.subspan(first, size));
    };
    if (by_differences_) {
      by_differences_->take_over(step);
      advance_each(*by_differences_);
      return;
    }
    if (lineariser_) {
      step_.take_over(*lineariser_, step);
      advance_each(step_);
      return;
    }
    const auto slopes = [this](std::span<const double> u, std::span<const double> rates, double t) {
      return std::make_shared<const Linearisation>(
          model_->discretisation->linearised({model_->grid, u}, rates, t));
    };
    SystemTangent of_system(*rule_, slopes, step);
    advance_each(of_system);
  }

 private:
  const Model* model_;
  const kernels::Rule* rule_;
  std::optional<StepLineariser> lineariser_;
  TangentStep step_;
  std::optional<DifferencedStep> by_differences_;
};

/// The lengths that two half steps from `u` at time `t` give the disturbances. None if one fails.
std::vector<double> lengths_by_half_steps(const Model& model, kernels::RunCoefficients run,
                                          const std::vector<double>& u, double t, double dt,
                                          std::vector<double> disturbances, const Effort& effort) {
  run.steps = 2;
  run.dt = run.last_dt = dt / 2;
  run.dt_tolerance = 0;
  run.t_start += t;
  run.amplitude_limit = HUGE_VAL;
  const std::optional<PeriodTaken> taken = take_period({2, dt / 2}, run, u, effort);
  if (!taken) return {};
  Tangent tangent(model, run, effort);
  for (const TakenStep& step : taken->steps) tangent.advance(step, disturbances);
  return orthonormalise(disturbances, std::ssize(u));
}

/// Of the disturbance whose logarithms start at `first`. The error is twice the standard error of
/// the blocks' means. If the two halves of the time differ by more, the mean is still drifting, as
/// it does where growth is only linear, and that gap is the error.
Exponent exponent_at(const Growth& growth, std::size_t first) {
  constexpr std::size_t blocks = Growth::blocks;
  const auto mean = [&](std::size_t from, std::size_t to) {
    const auto sum = [&](const double* values) {
      return std::accumulate(values + from, values + to, 0.0);
    };
    return sum(&growth.logarithms[first]) / sum(growth.times.data());
  };
  const double value = mean(0, blocks);
  double squares = 0;
  double used = 0;
  for (std::size_t block = 0; block < blocks; ++block) {
    if (growth.times[block] == 0) continue;
    squares += std::pow(mean(block, block + 1) - value, 2);
    ++used;
  }
  return {value, std::max(2 * std::sqrt(squares / (used * (used - 1))),
                          std::abs(mean(0, blocks / 2) - mean(blocks / 2, blocks)))};
}

}  // namespace

Growth growth_at_start(const RunSpec& run, std::size_t count) {
  Growth growth{{},
                std::vector<double>(count * run.model.unknowns()),
                std::vector<double>(Growth::blocks),
                std::vector<double>(count * Growth::blocks)};
  growth.state.levels.fill(initial_state(run.parts, run.model));
  std::mt19937_64 engine(1);
  for (double& value : growth.disturbances)
    value = static_cast<double>(engine() >> 11U) * 0x1p-52 - 1;
  orthonormalise(growth.disturbances, run.model.unknowns());
  return growth;
}

bool follow_growth(const RunSpec& run, double after, Growth& growth, const Effort& effort,
                   double pause_seconds, const std::function<void()>& pause) {
  const kernels::RunCoefficients coefficients =
      coefficients_of(run.model, scale_of(initial_state(run.parts, run.model)));
  const std::int64_t size = run.model.unknowns();
  kernels::cpu::WatchedRun watched(coefficients, growth.state, effort.instructions);
  Tangent tangent(run.model, coefficients, effort);
  for (Stopwatch since_pause; !is_finished(coefficients, watched.progress());) {
    if (const bool stops = effort.is_stopped(); stops || since_pause.seconds() > pause_seconds) {
      growth.state = watched.state();
      pause();
      if (stops) throw Interrupted();
      since_pause = {};
    }
    const double start = elapsed(coefficients, watched.progress());
    if (!watched.step()) return false;
    const double share = (start + watched.dt() / 2 - after) / (coefficients.duration - after);
    const std::size_t block = std::min(
        Growth::blocks - 1, static_cast<std::size_t>(std::max(0.0, share) * Growth::blocks));
    const std::vector<double> by_halves =
        share >= 0 && growth.times[block] == 0
            ? lengths_by_half_steps(run.model, coefficients, watched.before(), start, watched.dt(),
                                    growth.disturbances, effort)
            : std::vector<double>();
    tangent.advance(last_step_of(watched), growth.disturbances);
    const std::vector<double> lengths = orthonormalise(growth.disturbances, size);
    // Adaptive steps follow the state alone, and near rest they would outrun the disturbances.
    for (const double length : lengths)
      watched.limit_step(most_growth_a_step * watched.dt() / std::abs(std::log(length)));
    for (std::size_t k = 0; k < by_halves.size(); ++k)
      growth.step_errors.push_back(std::log(by_halves[k] / lengths[k]) / watched.dt());
    if (share < 0) continue;
    growth.times[block] += watched.dt();
    for (std::size_t k = 0; k < lengths.size(); ++k)
      growth.logarithms[k * Growth::blocks + block] += std::log(lengths[k]);
  }
  return true;
}

Exponents exponents_of(const Growth& growth) {
  Exponents found;
  for (std::size_t first = 0; first < growth.logarithms.size(); first += Growth::blocks)
    found.push_back(exponent_at(growth, first));
  std::ranges::stable_sort(found, std::greater(), &Exponent::value);
  return found;
}

/// The mean change must exceed its own scatter, the exponent's error, and 2% of the exponent.
std::optional<StepError> first_step_error(const Growth& growth) {
  const Exponents sorted = exponents_of(growth);
  const std::size_t count = sorted.size();
  std::optional<StepError> first;
  for (std::size_t k = 0; k < count; ++k) {
    double samples = 0;
    double sum = 0;
    double squares = 0;
    for (std::size_t i = k; i < growth.step_errors.size(); i += count, ++samples) {
      sum += growth.step_errors[i];
      squares += growth.step_errors[i] * growth.step_errors[i];
    }
    const double mean = sum / samples;
    const double scatter =
        std::sqrt(std::max(0.0, squares / samples - mean * mean) / (samples - 1));
    const auto [value, error] = exponent_at(growth, k * Growth::blocks);
    // Less than this changes a disturbance by under 1% in the whole run.
    const double faint = 0.01 / std::accumulate(growth.times.begin(), growth.times.end(), 0.0);
    if (!(std::abs(mean) > std::max({3 * scatter, error, 0.02 * std::abs(value), faint}))) continue;
    const std::size_t index = std::ranges::find(sorted, value, &Exponent::value) - sorted.begin();
    if (!first || index < first->index) first = {index, mean};
  }
  return first;
}

}  // namespace compacton
