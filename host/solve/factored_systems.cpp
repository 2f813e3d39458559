#include <map>

#include "host/input/refuse.hpp"
#include "host/machine/processor.hpp"
#include "host/solve/checked_system.hpp"
#include "kernels/cpu/linearised.hpp"
#include "kernels/cuda/cuda_backend.hpp"

namespace compacton {

struct FactoredSystems::Contents {
  std::unique_ptr<kernels::FactoredBatch> fast;
  bool is_fast = false;
  std::array<std::vector<double>, 5> bands;
  CyclicSystems systems;
  std::map<std::size_t, PivotedSystem> doubted;  ///< Those whose fast factors failed their probe.
  std::map<std::size_t, PivotedSystem> spare;    ///< Those whose fast factors failed a later check.

  std::size_t count() const { return bands[0].size() / systems.size; }

  template <class Number>
  std::span<Number> part(std::span<Number> all, std::size_t index) const {
    return all.subspan(index * systems.size, systems.size);
  }
};

FactoredSystems::FactoredSystems(const CyclicSystems& systems, const SolveOptions& options)
    : contents_(std::make_unique<Contents>()) {
  if (options.solver == Solver::cusparse)
    refuse("solve", "cuSPARSE keeps no factors. Use Solver::cuda.");
  if (options.solver == Solver::cpu)
    contents_->fast = kernels::cpu::make_factored_batch(choose_instructions(options.instructions));
  if (options.solver == Solver::cuda)
    contents_->fast = kernels::cuda::make_factored_batch(options.device);
  refactor(systems);
}

FactoredSystems::FactoredSystems(FactoredSystems&& other) noexcept = default;
FactoredSystems& FactoredSystems::operator=(FactoredSystems&& other) noexcept = default;
FactoredSystems::~FactoredSystems() = default;

void FactoredSystems::refactor(const CyclicSystems& systems) {
  check_shapes(systems, systems.bands[0].size());
  Contents& own = *contents_;
  own.systems.size = systems.size;
  for (int k = 0; k < 5; ++k) {
    own.bands[k].assign(systems.bands[k].begin(), systems.bands[k].end());
    own.systems.bands[k] = own.bands[k];
  }
  own.doubted.clear();
  own.spare.clear();
  own.is_fast = own.fast && systems.size >= kernels::fewest_points && own.count() > 0;
  const std::vector<double> probes = probes_for(systems);
  std::vector<double> probed(probes.size());
  if (own.is_fast) {
    own.fast->factorise(batch_of(systems, nullptr));
    own.fast->solve(probes.data(), probed.data());
  }
  for (std::size_t index = 0; index < own.count(); ++index) {
    const OneSystem system(systems, index);
    if (!own.is_fast ||
        !system.passes_probe(own.part(std::span(probed), index), &probes[index * systems.size]))
      own.doubted.try_emplace(index, system);
  }
}

void FactoredSystems::solve_unchecked(std::span<const double> rhs, std::span<double> solutions) {
  Contents& own = *contents_;
  check_answers(own.bands[0].size(), rhs, solutions);
  if (own.is_fast) own.fast->solve(rhs.data(), solutions.data());
  for (auto& [index, pivoted] : own.doubted)
    pivoted.solve(own.part(rhs, index).data(), own.part(solutions, index));
}

std::vector<SolveStatus> FactoredSystems::solve(std::span<const double> rhs,
                                                std::span<double> solutions) {
  Contents& own = *contents_;
  check_answers(own.bands[0].size(), rhs, solutions);
  if (own.is_fast) own.fast->solve(rhs.data(), solutions.data());
  std::vector<SolveStatus> statuses(own.count(), SolveStatus::solved);
  for (std::size_t index = 0; index < own.count(); ++index) {
    const OneSystem system(own.systems, index);
    const double* own_rhs = own.part(rhs, index).data();
    const std::span<double> x = own.part(solutions, index);
    const bool is_doubted = own.doubted.contains(index);
    if (!is_doubted && system.is_solved_by(x, own_rhs)) continue;
    statuses[index] = (is_doubted ? own.doubted : own.spare)
                          .try_emplace(index, system)
                          .first->second.solve(own_rhs, x);
  }
  return statuses;
}

}  // namespace compacton
