// Times the plain loop on each run of a case, and checks its last field against the engine's.
//
//   time_peer scalar|lapack|LIBRARY:SYMBOL CASE [KEY=VALUE ...]
#include <dlfcn.h>
#include <fmt/format.h>

#include <chrono>
#include <cmath>

#include "compacton/compacton.hpp"
#include "kernels/cpu/float_mode.hpp"
#include "kernels/lane.hpp"
#include "tools/benchmarks/scalar_solver.hpp"

namespace {

reference::LinearSolver solver_named(const std::string& name) {
  if (name == "scalar") return benchmarks::scalar_solver();
  if (name == "lapack") return reference::lapack_solver();
  const std::size_t colon = name.rfind(':');
  void* library = dlopen(name.substr(0, colon).c_str(), RTLD_NOW | RTLD_DEEPBIND);
  void* routine = library != nullptr ? dlsym(library, name.substr(colon + 1).c_str()) : nullptr;
  if (routine == nullptr) throw compacton::InputError(dlerror());
  return reference::lapack_solver(reinterpret_cast<reference::Dgbsv*>(routine));
}

void time_peer(const std::vector<std::string>& arguments) {
  const reference::LinearSolver solver = solver_named(arguments.at(0));
  compacton::Case source = compacton::Case::from_file(arguments.at(1));
  for (std::size_t i = 2; i < arguments.size(); ++i) source.apply(arguments[i]);
  source.set("output.fields", "npy").set("output.snapshots", 0.0);
  compacton::RunOptions options;
  options.hardware.backend = compacton::BackendChoice::cpu;

  std::chrono::duration<double> seconds{};
  std::int64_t point_steps = 0;
  std::int64_t point_iterations = 0;
  double gap = 0;
  for (const compacton::RunResult& result : compacton::run(compacton::Sweep(source), options)) {
    const compacton::kernels::cpu::FlushDenormals mode;
    const auto start = std::chrono::steady_clock::now();
    const reference::Outcome plain =
        reference::integrate(result.parameters, result.snapshots[0].u, solver);
    seconds += std::chrono::steady_clock::now() - start;
    if (!result.verdict.completed() || plain.steps != result.steps)
      throw compacton::Error("a run did not complete");
    point_steps += result.grid.points * plain.steps;
    point_iterations += result.grid.points * plain.iterations;
    for (std::size_t m = 0; m < plain.u.size(); ++m)
      gap = compacton::kernels::worse(gap, std::abs(plain.u[m] - result.snapshots.back().u[m]));
  }
  if (!std::isfinite(gap)) throw compacton::Error("a field is not finite");
  fmt::print(R"({{"seconds": {}, "point_steps": {}, "point_iterations": {}, "gap": {}}})",
             seconds.count(), point_steps, point_iterations, gap);
}

}  // namespace

int main(int count, char** arguments) {
  try {
    time_peer({arguments + 1, arguments + count});
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 1;
  }
}
