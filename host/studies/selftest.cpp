#include "compacton/selftest.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <random>

#include "compacton/error.hpp"
#include "compacton/run.hpp"
#include "compacton/solve.hpp"
#include "compacton/version.hpp"
#include "host/scheduler/backend_choice.hpp"
#include "kernels/cuda/cuda_backend.hpp"

namespace compacton {
namespace {

/// The largest difference from LAPACK on seeded systems. Infinite if any fell back to LAPACK.
double gap_to_lapack(const SolveOptions& options) {
  std::mt19937_64 engine(1);
  std::uniform_real_distribution<double> entry(-1, 1);
  double gap = 0;
  for (const std::size_t size : {8, 67, 1031}) {
    std::array<std::vector<double>, 6> columns;
    for (std::vector<double>& column : columns) {
      for (std::size_t i = 0; i < 3 * size; ++i)
        column.push_back(entry(engine) + (&column == &columns[2] ? 6 : 0));
    }
    const CyclicSystems systems{
        size, {columns[0], columns[1], columns[2], columns[3], columns[4]}, columns[5]};
    std::vector<double> expected(3 * size);
    std::vector<double> found(3 * size);
    solve(systems, expected, {Solver::lapack, {}});
    if (solve(systems, found, options) != std::vector(3, SolveStatus::solved)) return HUGE_VAL;
    for (std::size_t i = 0; i < found.size(); ++i)
      gap = kernels::worse(gap, std::abs(found[i] - expected[i]));
  }
  return gap;
}

double compacton_error() {
  const Sweep sweep(Case::from_toml(R"(
    length = 40
    dx = 0.05
    dt = 0.01
    t_end = 2
    c0 = 1
    initial.wave = { shape = "compacton", c = 1, x0 = 20 })"));
  RunOptions options;
  options.hardware.backend = BackendChoice::cpu;
  const RunResult result = run(sweep, options).at(0);
  return result.verdict.completed() ? result.series.last("error_max") : HUGE_VAL;
}

Check judged(std::string name, double allowed, const std::function<double()>& measure) {
  try {
    const double gap = measure();
    return {std::move(name), gap <= allowed ? Outcome::passed : Outcome::failed,
            fmt::format("differs by {:.1e}, and may by {:g}", gap, allowed)};
  } catch (const Error& error) {
    return {std::move(name), Outcome::failed, error.what()};
  }
}

void check_device(const kernels::cuda::Device& device, SelfTest& report) {
  const std::string gpu = fmt::format("GPU {}", device.index);
  report.machine.push_back(fmt::format("{}: {}, {}", gpu, device.name, device.details));
  report.checks.push_back(judged(gpu + " solve against LAPACK", 1e-13, [&] {
    return gap_to_lapack({Solver::cuda, {}, device.index});
  }));
  const std::string library = gpu + " cuSPARSE against LAPACK";
  const std::string absent = kernels::cuda::why_no_cusparse();
  report.checks.push_back(absent.empty()
                              ? judged(library, 1e-13,
                                       [&] {
                                         return gap_to_lapack({Solver::cusparse, {}, device.index});
                                       })
                              : Check{library, Outcome::skipped, absent});
  report.checks.push_back(judged(gpu + " runs against the CPU", 0, [&] {
    return gap_to_cpu({.devices = {device.index}, .description = {}});
  }));
}

}  // namespace

bool SelfTest::passed() const {
  return std::none_of(checks.begin(), checks.end(),
                      [](const Check& check) { return check.outcome == Outcome::failed; });
}

SelfTest selftest() {
  SelfTest report;
  report.machine = {fmt::format("compacton {} ({}), compiler {}", version(), commit(), __VERSION__),
                    fmt::format("CPU: {}, {} cores allowed", processor_name(), allowed_cores())};
  for (const InstructionSet set : available_instruction_sets()) {
    const std::string cpu = fmt::format("CPU {}", name_of(set));
    report.checks.push_back(judged(cpu + " solve against LAPACK", 1e-13, [&] {
      return gap_to_lapack({Solver::cpu, set});
    }));
    if (set == InstructionSet::portable) continue;
    report.checks.push_back(judged(cpu + " runs against portable", 0, [&] {
      return gap_to_cpu({.instructions = set, .devices = {}, .description = {}});
    }));
  }
  report.checks.push_back(judged("CPU run against the exact compacton", 1e-4, compacton_error));

  const kernels::cuda::Devices devices = kernels::cuda::find_devices();
  for (const kernels::cuda::Device& device : devices.found) check_device(device, report);
  if (devices.found.empty())
    report.checks.push_back({"CUDA and cuSPARSE", Outcome::skipped, devices.why_none});
  return report;
}

}  // namespace compacton
