// Times our batched solve on a GPU against cuSPARSE and against one thread per system.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "compacton/error.hpp"
#include "kernels/cpu/cpu_backend.hpp"
#include "kernels/cuda/cuda_backend.hpp"

namespace compacton::kernels {
namespace {

void time_batch(std::int64_t size, std::int64_t count) {
  std::mt19937_64 engine(1);
  std::uniform_real_distribution<double> entry(-1, 1);
  std::array<std::vector<double>, 6> columns;
  SystemBatch batch{size, count, {}, nullptr};
  for (int k = 0; k < 6; ++k) {
    std::generate_n(std::back_inserter(columns[k]), size * count,
                    [&] { return entry(engine) + (k == 2 ? 6 : 0); });
    (k < 5 ? batch.bands[k] : batch.rhs) = columns[k].data();
  }
  std::vector<double> expected(size * count);
  cpu::solve_unchecked(batch, expected.data(), InstructionSet::portable);

  const auto best_seconds = [&](cuda::SolveMethod method) {
    std::vector<double> found(expected.size());
    double best = HUGE_VAL;
    for (int repeat = 0; repeat < 5; ++repeat)
      best = std::min(best, cuda::solve_unchecked(batch, found.data(), 0, method));
    const auto agree = [](double a, double b) { return std::abs(a - b) < 1e-12; };
    if (!std::equal(found.begin(), found.end(), expected.begin(), agree))
      throw MachineError("a solver's answer is wrong");
    return best;
  };
  const double ours = best_seconds(cuda::SolveMethod::block_per_system);
  fmt::print("| {} | {} | {:.3f} | {:.1f}x | {:.1f}x |\n", size, count,
             1e9 * ours / static_cast<double>(size * count),
             best_seconds(cuda::SolveMethod::cusparse) / ours,
             best_seconds(cuda::SolveMethod::thread_per_system) / ours);
}

void time_solvers() {
  const cuda::Devices devices = cuda::find_devices();
  if (devices.found.empty()) throw MachineError("no usable GPU: " + devices.why_none);
  fmt::print("{}, {}\n\n", devices.found[0].name, devices.found[0].details);
  fmt::print(
      "| points | systems | ours, ns a point | over cuSPARSE | over a thread a system "
      "|\n|---|---|---|---|---|\n");
  for (const auto& [size, count] :
       {std::pair(256, 10'000), {4000, 32}, {10'000, 4}, {10'000, 1000}})
    time_batch(size, count);
}

}  // namespace
}  // namespace compacton::kernels

int main() {
  try {
    compacton::kernels::time_solvers();
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 3;
  }
}
