#include "kernels/fourier/stepper.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/blocks/placed_equations.hpp"
#include "kernels/cpu/cpu_backend.hpp"
#include "kernels/cpu/float_mode.hpp"

// The levels are fields on the grid, and each step transforms its own afresh. That costs a ninth
// transform, but then a run can be set aside after any step and go on to the same bits.
namespace compacton::kernels::fourier {
namespace {

using blocks::Store;

/// Down to one of four lengths in each octave, so that their weights can be kept.
double quantised(double dt) {
  int exponent = 0;
  const double mantissa = std::frexp(dt, &exponent);
  return std::ldexp(std::floor(8 * mantissa) / 8, exponent);
}

/// Sums of products of spectra, with their addresses worked out.
class Sums {
 public:
  void clear() {
    for (std::vector<Product>& kind : by_kind_) kind.clear();
    products_.clear();
    counts_.clear();
  }
  /// `spectra` lie `size` apart, and start with source 0.
  void add(const Mix& mix, const double* spectra, std::ptrdiff_t size) {
    for (const Factor& factor : mix)
      by_kind_[factor.kind].push_back({factor.values.data(), spectra + factor.source * size});
  }
  void end_sum() {
    std::array<int, 3>& counts = counts_.emplace_back();
    for (int kind = 0; kind < 3; ++kind) {
      counts[kind] = static_cast<int>(by_kind_[kind].size());
      products_.insert(products_.end(), by_kind_[kind].begin(), by_kind_[kind].end());
      by_kind_[kind].clear();
    }
  }
  /// One spectrum for each sum.
  void add_up(const Passes& passes, double* target, std::ptrdiff_t rows) const {
    const Product* next = products_.data();
    for (const std::array<int, 3>& counts : counts_) {
      passes.add_up({next, counts}, target, rows);
      next += counts[0] + counts[1] + counts[2];
      target += rows * complex_row;
    }
  }

 private:
  std::array<std::vector<Product>, 3> by_kind_;
  std::vector<Product> products_;
  std::vector<std::array<int, 3>> counts_;
};

class FourierStepper final : public Integrator {
 public:
  FourierStepper(std::shared_ptr<const Program> program, const RunCoefficients& run,
                 const IntegratorOptions& options)
      : program_(std::move(program)),
        transform_(program_->transform.get()),
        run_(&run),
        stages_(options.stages),
        passes_(&passes_for(options.instructions)),
        pointwise_(&blocks::passes_for(options.instructions)),
        field_size_(transform_->field_size()),
        spectrum_size_(transform_->spectrum_size()),
        levels_(level_count * program_->fields * field_size_),
        spectra_(sets * (program_->fields + program_->products) * spectrum_size_),
        inputs_(std::max<std::size_t>(1, most_inputs()) * field_size_),
        mixed_(std::max<std::size_t>(program_->fields, most_inputs()) * spectrum_size_),
        work_(transform_->work_size()) {
    for (const Round& round : program_->rounds) {
      blocks::Workspace& own =
          workspaces_.emplace_back(round.code, field_size_, 0, round.products, 0, arena_);
      for (int k = 0; k < std::ssize(round.code.fixed); ++k)
        std::ranges::copy(round.code.fixed[k], own.column(Store::fixed, k));
      own.point_to(Store::value, inputs_.data(), field_size_);
      for (int set = 0; set < sets; ++set) {
        Sums& sums = input_sums_[set].emplace_back();
        for (const Round::Input& input : round.inputs) {
          if (input.field) continue;
          sums.add(input.mix, spectrum(set, 0), spectrum_size_);
          sums.end_sum();
        }
      }
    }
  }

  void write(int column, const double* u) override {
    for (int f = 0; f < program_->fields; ++f)
      std::copy_n(u + f * run_->points, run_->points, level(column, f));
    evaluated_at_.reset();
  }
  void read(int column, double* u) const override {
    for (int f = 0; f < program_->fields; ++f)
      std::copy_n(level(column, f), run_->points, u + f * run_->points);
  }

  Arrival advance(Stop stop, Progress& progress) override {
    const cpu::FlushDenormals mode;
    if (!run_->is_adaptive()) return kernels::advance(*this, *run_, stop, progress);
    do {
      progress.control.dt = quantised(progress.control.dt);
      if (kernels::advance(*this, *run_, {progress.step + 1, stop.t, stop.barrier}, progress) ==
          Arrival::stuck)
        return Arrival::stuck;
    } while (progress.step < stop.step && progress.control.times[0] < stop.t);
    return Arrival::on_course;
  }

  const StepPlan& plan(const StepShape& shape) {
    if (!weights_ || weights_->dt != shape.dt) take_weights(shape.dt);
    return no_plan_;
  }

  /// The rule has one stage, which is the whole step, and then perhaps the estimate.
  [[gnu::noinline]] Norms iterate(const Stage& stage, Start /*start*/) {
    const int present = level_column(stage.step, 0);
    const int next = level_column(stage.step, new_state);
    if (stage.rule != run_->rule.stage.data()) return estimate(next, stage);
    if (evaluated_at_ == std::pair(stage.step, stage.old_time)) {
      std::copy_n(spectrum(at_end, 0), (program_->fields + program_->products) * spectrum_size_,
                  spectrum(at_u, 0));
    } else {
      evaluate_level(present, at_u, stage.old_time);
    }
    evaluated_at_.reset();
    const double middle = stage.old_time + weights_->dt / 2;
    for (int set = at_a; set <= at_c && program_->products > 0; ++set) {
      stage_sums_[set].add_up(*passes_, spectrum(set, 0), transform_->spectrum_rows());
      evaluate(set, set == at_c ? stage.time : middle, std::nullopt);
    }
    stage_sums_[at_end].add_up(*passes_, mixed_.data(), transform_->spectrum_rows());
    double amplitude = 0;
    double largest = 0;
    for (int f = 0; f < program_->fields; ++f) {
      transform_->inverse(*passes_, mixed_.data() + f * spectrum_size_, level(next, f),
                          work_.data());
      const double size = pointwise_->largest(level(next, f), field_size_);
      largest = worse(largest, size);
      if ((run_->limited_fields >> f & 1U) != 0) amplitude = worse(amplitude, size);
    }
    if (stages_ != nullptr) (*stages_)[0].old_time = stage.old_time;
    return {0, 0, 0 * largest, amplitude_ = amplitude};
  }

  static double term_size(const Stage& /*stage*/, double amplitude) { return amplitude; }
  static double blend(std::int64_t /*step*/, const Blend& /*recipe*/) { return 0; }

 private:
  /// Each holds the spectra of the fields and of the products.
  enum Set { at_u, at_a, at_b, at_c, at_end, sets };

  std::size_t most_inputs() const {
    std::size_t most = 0;
    for (const Round& round : program_->rounds) most = std::max(most, round.inputs.size());
    return most;
  }
  double* level(int column, int field) const {
    return levels_.data() + (column * program_->fields + field) * field_size_;
  }
  double* spectrum(int set, int source) const {
    return spectra_.data() +
           (set * (program_->fields + program_->products) + source) * spectrum_size_;
  }

  void take_weights(double dt) {
    weights_ = program_->weights_for(dt);
    const auto bind = [this](Sums& sums,
                             std::initializer_list<std::pair<Weights::Part, int>> parts) {
      sums.clear();
      for (int f = 0; f < program_->fields; ++f) {
        for (const auto& [part, set] : parts)
          sums.add(weights_->of[part][f], spectrum(set, 0), spectrum_size_);
        sums.end_sum();
      }
    };
    using enum Weights::Part;
    bind(stage_sums_[at_a], {{u_to_a, at_u}, {pu_to_a, at_u}});
    bind(stage_sums_[at_b], {{u_to_a, at_u}, {pu_to_a, at_a}});
    bind(stage_sums_[at_c], {{u_to_end, at_u}, {pu_to_c, at_u}, {pb_to_c, at_b}});
    bind(stage_sums_[at_end], {{u_to_end, at_u},
                               {pu_to_end, at_u},
                               {pab_to_end, at_a},
                               {pab_to_end, at_b},
                               {pc_to_end, at_c}});
    bind(error_sums_, {{pc_to_end, at_c}});
  }

  void evaluate_level(int column, int set, double t) {
    for (int f = 0; f < program_->fields; ++f)
      transform_->forward(*passes_, level(column, f), spectrum(set, f), work_.data());
    evaluate(set, t, column);
  }

  /// The products of a set, from its fields. A level may already hold those on the grid.
  void evaluate(int set, double t, std::optional<int> column) {
    int source = program_->fields;
    for (std::size_t k = 0; k < workspaces_.size(); ++k) {
      const Round& round = program_->rounds[k];
      input_sums_[set][k].add_up(*passes_, mixed_.data(), transform_->spectrum_rows());
      const double* mixed = mixed_.data();
      double* target = inputs_.data();
      for (const Round::Input& input : round.inputs) {
        if (input.field && column) {
          std::copy_n(level(*column, *input.field), field_size_, target);
        } else {
          transform_->inverse(*passes_, input.field ? spectrum(set, *input.field) : mixed, target,
                              work_.data());
        }
        mixed += input.field ? 0 : spectrum_size_;
        target += field_size_;
      }
      const blocks::Workspace& own = workspaces_[k];
      std::fill_n(own.column(Store::uniform, 0), blocks::stretches, t);
      const std::ptrdiff_t rows = field_size_ / row_size;
      for (const blocks::Instructions list : {own.each_stage, own.residuals}) {
        for (std::ptrdiff_t first = 0; first < rows && !list.empty(); first += blocks::block_rows)
          pointwise_->run(list, own.stores, first, std::min(rows, first + blocks::block_rows));
      }
      for (int j = 0; j < round.products; ++j)
        transform_->forward(*passes_, own.column(Store::residual, j), spectrum(set, source++),
                            work_.data());
    }
  }

  /// The new level may stand in for the last stage, at third order. Its products then start the
  /// next step. A change in t alone would not show in that, so it is also compared with Simpson's
  /// rule on the middle stages.
  Norms estimate(int next, const Stage& stage) {
    evaluate_level(next, at_end, stage.time);
    evaluated_at_.emplace(stage.step + 1, stage.time);
    double error = size_of_change(
        [&](std::ptrdiff_t at) { return spectrum(at_end, 0)[at] - spectrum(at_c, 0)[at]; });
    if (program_->depends_on_t) {
      // Halving the trapezoidal rule changes it by this bend, and Simpson's errs by about its
      // square.
      const double bend = size_of_change([&](std::ptrdiff_t at) {
        return spectrum(at_u, 0)[at] - spectrum(at_a, 0)[at] - spectrum(at_b, 0)[at] +
               spectrum(at_end, 0)[at];
      });
      const double whole =
          std::max(size_of_change([&](std::ptrdiff_t at) { return spectrum(at_b, 0)[at]; }),
                   size_of_change([&](std::ptrdiff_t at) { return spectrum(at_end, 0)[at]; }));
      if (bend > 0) error = worse(error, bend * std::min(1.0, bend / whole));
    }
    return {0, error, 0, amplitude_};
  }

  /// On the grid, of the change to the step if the last stage's products were these. It uses them
  /// up.
  double size_of_change(const auto& products_at) {
    const std::ptrdiff_t first = program_->fields * spectrum_size_;
    for (std::ptrdiff_t at = first; at < first + program_->products * spectrum_size_; ++at)
      spectrum(at_c, 0)[at] = products_at(at);
    error_sums_.add_up(*passes_, mixed_.data(), transform_->spectrum_rows());
    double size = 0;
    for (int f = 0; f < program_->fields; ++f) {
      transform_->inverse(*passes_, mixed_.data() + f * spectrum_size_, inputs_.data(),
                          work_.data());
      size = worse(size, pointwise_->largest(inputs_.data(), field_size_));
    }
    return size;
  }

  std::shared_ptr<const Program> program_;
  const Transform* transform_;
  const RunCoefficients* run_;
  StageValues* stages_;
  const Passes* passes_;
  const blocks::Passes* pointwise_;
  std::ptrdiff_t field_size_, spectrum_size_;
  Buffer levels_, spectra_, inputs_, mixed_, work_;
  blocks::Arena arena_;
  std::vector<blocks::Workspace> workspaces_;
  std::shared_ptr<const Weights> weights_;
  std::array<std::vector<Sums>, sets> input_sums_;
  std::array<Sums, sets> stage_sums_;
  Sums error_sums_;
  std::optional<std::pair<std::int64_t, double>> evaluated_at_;  ///< The step that `at_end` starts.
  double amplitude_ = 0;
  StepPlan no_plan_{};
};

}  // namespace

std::unique_ptr<Integrator> integrator_for(std::shared_ptr<const Program> program,
                                           const RunCoefficients& run,
                                           const IntegratorOptions& options) {
  return std::make_unique<FourierStepper>(std::move(program), run, options);
}

StepVerdict step_again(std::shared_ptr<const Program> program, const RunCoefficients& run,
                       RunState& state, StageValues* stages) {
  const cpu::FlushDenormals mode;
  FourierStepper stepper(std::move(program), run, {cpu::instructions_in_use(), nullptr, stages});
  stepper.load(state);
  const StepResult result = take_step_afresh(stepper, run, state.progress);
  std::vector<double> u(state.levels[0].size());
  stepper.read(level_column(state.progress.step, result == StepResult::accepted ? 0 : new_state),
               u.data());
  return verdict_on_redone_step(result,
                                {Cause::non_finite, place_of_largest(state.levels[0]) % run.points},
                                u, run.points, state);
}

}  // namespace compacton::kernels::fourier
