#include "compacton/solve.hpp"

#include "host/machine/processor.hpp"
#include "host/solve/checked_system.hpp"
#include "kernels/cpu/cpu_backend.hpp"
#include "kernels/cuda/cuda_backend.hpp"
#include "kernels/partition.hpp"

namespace compacton {
namespace {

void solve_fast(const CyclicSystems& systems, const double* rhs, double* solutions,
                const SolveOptions& options) {
  using kernels::cuda::SolveMethod;
  const kernels::SystemBatch batch = batch_of(systems, rhs);
  if (options.solver == Solver::cpu) {
    kernels::cpu::solve_unchecked(batch, solutions, choose_instructions(options.instructions));
  } else {
    kernels::cuda::solve_unchecked(
        batch, solutions, options.device,
        options.solver == Solver::cuda ? SolveMethod::block_per_system : SolveMethod::cusparse);
  }
}

}  // namespace

std::vector<SolveStatus> solve(const CyclicSystems& systems, std::span<double> solutions,
                               const SolveOptions& options) {
  check_shapes(systems, systems.rhs.size());
  check_answers(systems.rhs.size(), systems.rhs, solutions);
  const std::size_t size = systems.size;
  std::vector<SolveStatus> statuses(solutions.size() / size, SolveStatus::solved);
  const bool fast =
      options.solver != Solver::lapack && size >= kernels::fewest_points && !statuses.empty();
  const std::vector<double> probes = fast ? probes_for(systems) : std::vector<double>();
  std::vector<double> probed(probes.size());
  if (fast) {
    solve_fast(systems, systems.rhs.data(), solutions.data(), options);
    solve_fast(systems, probes.data(), probed.data(), options);
  }
  for (std::size_t index = 0; index < statuses.size(); ++index) {
    const OneSystem system(systems, index);
    const std::span<double> x = solutions.subspan(index * size, size);
    const double* rhs = &systems.rhs[index * size];
    if (fast && system.is_solved_by(x, rhs) &&
        system.passes_probe({&probed[index * size], size}, &probes[index * size]))
      continue;
    statuses[index] = PivotedSystem(system).solve(rhs, x);
  }
  return statuses;
}

std::vector<SolveStatus> solve_on_device(const CyclicSystems& systems, std::span<double> solutions,
                                         OnDevice where) {
  check_shapes(systems, systems.rhs.size());
  check_answers(systems.rhs.size(), systems.rhs, solutions);
  const std::size_t size = systems.size;
  std::vector<SolveStatus> statuses(solutions.size() / size, SolveStatus::solved);
  if (statuses.empty()) return statuses;
  kernels::cuda::solve_in_place(
      batch_of(systems, systems.rhs.data()), solutions.data(), where.device, where.stream,
      [&](std::int64_t index, const kernels::SystemBatch& copy, double* x) {
        CyclicSystems one{size, {}, {}};
        for (int k = 0; k < 5; ++k) one.bands[k] = {copy.bands[k], size};
        statuses[index] = PivotedSystem(OneSystem(one, 0)).solve(copy.rhs, {x, size});
      });
  return statuses;
}

}  // namespace compacton
