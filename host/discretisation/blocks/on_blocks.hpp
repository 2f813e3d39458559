// The discretisation of all that the five-point kernels cannot take. Its fields are interleaved,
// so each stage is a block-banded system.
#pragma once

#include <mutex>

#include "host/discretisation/blocks/wide_scheme.hpp"
#include "host/discretisation/discretisation.hpp"
#include "kernels/blocks/stepper.hpp"

namespace compacton {

/// The equation's own, or else one that is made of its terms.
System system_of(const Equation& equation, const language::Region& region);

/// Says to which fields the limit on the amplitude applies, and allows for what their rates add.
void limit_fields(const Fields& fields, const StateScale& initial, kernels::RunCoefficients& run);

/// On seven points, if the system needs them.
Lineariser lineariser_on(const WideScheme& scheme, const System& system, const Grid& grid);

/// For a lattice, whose equations need no stencil.
MakeDiscretisation on_sites;

class OnBlocks final : public Discretisation, kernels::Stepping {
 public:
  /// Refuses a scheme or a rule that cannot serve.
  OnBlocks(const Equation& equation, WideScheme scheme, KeyValues& values);

  const WideScheme& scheme() const { return scheme_; }
  /// They are kept for each grid and kind of rule. Throws InputError.
  std::shared_ptr<const kernels::blocks::Programs> programs_for(std::int64_t points,
                                                                const kernels::Rule& rule) const;

  void fill(const Grid& grid, const StateScale& initial,
            kernels::RunCoefficients& run) const override;
  double cost(const kernels::Rule& rule) const override;
  bool has_gpu_kernels(const Grid& grid) const override;
  std::vector<DiscreteTerm> description() const override;
  std::array<double, 4> symbols_at(double theta) const override;
  void complete_start(const Grid& grid, unsigned given, std::vector<double>& u) const override;
  void meet_constraints(const Grid& grid, double t, std::vector<double>& u) const override;
  std::string objection_to_start(const Grid& grid, std::span<const double> u,
                                 double dt) const override;
  std::vector<std::complex<double>> wave_rates(const FieldView& state, int waves) const override;
  double longest_stable_step(const Grid& grid, std::span<const double> u) const override;
  std::string doubt_about_ends(const FieldView& state, double duration) const override;
  std::int64_t fewest_points() const override;
  const System* system() const override { return system_.get(); }
  kernels::blocks::Linearisation linearised(const FieldView& state, std::span<const double> rates,
                                            double t) const override;
  Lineariser lineariser(const System& system, const Grid& grid) const override {
    return lineariser_on(scheme_, system, grid);
  }

 private:
  std::unique_ptr<kernels::Integrator> start(
      const kernels::RunCoefficients& run,
      const kernels::IntegratorOptions& options) const override;
  kernels::StepVerdict redo_step(const kernels::RunCoefficients& run, kernels::RunState& state,
                                 kernels::StageValues* stages) const override;
  kernels::SteppingBytes bytes(const kernels::RunCoefficients& run) const override;

  const kernels::blocks::Programs* programs_for_gpu(
      const kernels::RunCoefficients& run) const override;
  /// The held sites of a lattice are exact, and need none.
  bool has_closure() const { return system_->ends && !system_->is_lattice; }
  void check_rule(KeyValues& values) const;
  const kernels::blocks::Program& plain_program(const Grid& grid) const;

  std::shared_ptr<const System> system_;
  WideScheme scheme_;
  Grid grid_;  ///< Companions have other numbers of points.
  std::string place_;
  mutable std::mutex mutex_;
  mutable std::map<std::tuple<std::int64_t, bool, bool>,
                   std::shared_ptr<const kernels::blocks::Programs>>
      programs_;
};

}  // namespace compacton
