// Times whole sweeps on our GPU kernels, on cuSPARSE, on all CPU cores, and on GPU and cores both.
//
//   time_gpu_sweeps [small]
#include <fmt/format.h>

#include <algorithm>
#include <cstdio>
#include <utility>

#include "compacton/error.hpp"
#include "host/model/run_coefficients.hpp"
#include "host/scheduler/backend_choice.hpp"
#include "host/scheduler/batch.hpp"
#include "tools/benchmarks/cusparse_sweep.hpp"

namespace compacton {
namespace {

struct SweepShape {
  int runs, points, steps;
};

Case case_of(SweepShape shape, int steps) {
  Case source = Case::from_toml(R"toml(dt = 0.002
c0 = 1
length = "0.1 * points"
initial.wave = { shape = "formula", u = "1 + 0.3 * sin(2 * pi * rint(length / 20 + 0.5) * x / length)" })toml");
  std::vector<Value> viscosities(shape.runs);
  for (int run = 0; run < shape.runs; ++run) viscosities[run] = 1e-4 * (1 + 1.0 * run / shape.runs);
  return source.sweep("mu", viscosities)
      .set("points", 1.0 * shape.points)
      .set("t_end", 0.002 * steps)
      .set("output.every", 0.1);
}

/// Returns the seconds, and leaves the last field of the first run.
double time_engine(const Sweep::Contents& sweep, const Workers& workers,
                   std::vector<double>& field) {
  const Stopwatch watch;
  run_in_memory(batch_of(sweep), sweep.output, workers, [&](RunResult result) {
    if (!result.verdict.completed()) throw Error("a run did not complete");
    if (result.id == sweep.runs[0].id) field = std::move(result.snapshots.back().u);
  });
  return watch.seconds();
}

/// On a part of the steps, and checked against the engine.
double cusparse_seconds_a_step(SweepShape shape, const Workers& workers) {
  const int steps = std::max(2, shape.steps / 500);
  const Sweep::Contents sweep(case_of(shape, steps));
  std::vector<kernels::RunCoefficients> runs;
  std::vector<double> states;
  for (std::size_t i = 0; i < sweep.runs.size(); ++i) {
    const RunSpec run = sweep.run(i);
    runs.push_back(coefficients_of(run.model));
    const std::vector<double> u = initial_state(run.parts, run.model);
    states.insert(states.end(), u.begin(), u.end());
  }
  std::vector<double> warm_up = states;
  benchmarks::sweep_on_cusparse(runs, warm_up);
  const Stopwatch watch;
  benchmarks::sweep_on_cusparse(runs, states);
  const double seconds = watch.seconds();
  std::vector<double> expected;
  time_engine(sweep, workers, expected);
  if (!std::equal(expected.begin(), expected.end(), states.begin(),
                  [](double a, double b) { return std::abs(a - b) < 1e-9; }))
    throw Error("cuSPARSE's sweep differs from ours");
  return seconds / steps;
}

void time_sweeps(bool is_small) {
  std::array sides{choose_workers({BackendChoice::cuda, 0, {}}, {}, {}),
                   choose_workers({BackendChoice::cpu, 0, {}}, {}, {}), choose_workers({}, {}, {})};
  // Work that the CPU has taken over must not pass for the GPU's.
  for (Workers& workers : sides) workers.outlives_devices = false;
  fmt::print("Whole sweeps on {}, in ns a point and step\n\n", sides[2].description);
  fmt::print(
      "| runs | points | steps | our kernels | cuSPARSE | all cores | GPU and cores "
      "|\n|---|---|---|---|---|---|---|\n");
  const std::array<SweepShape, 4> full{
      {{32, 10'000, 20'000}, {480, 2001, 5000}, {10'000, 256, 2500}, {1, 1'000'000, 1000}}};
  const std::array<SweepShape, 4> small{{{2, 6200, 2}, {3, 2001, 2}, {20, 256, 2}, {1, 25'000, 2}}};
  for (SweepShape shape : is_small ? small : full) {
    // The steps grow until the slowest side has had enough, so the whole stays within minutes.
    constexpr double enough_seconds = 1.5;
    const int most_steps = std::exchange(shape.steps, 0);
    std::array<double, 3> seconds{};
    while (shape.steps < most_steps && std::ranges::max(seconds) < enough_seconds) {
      shape.steps = std::min(most_steps, std::max(most_steps / 64 + 2, 4 * shape.steps));
      const Sweep::Contents sweep(case_of(shape, shape.steps));
      std::vector<double> field;
      std::ranges::transform(sides, seconds.begin(), [&](const Workers& workers) {
        return time_engine(sweep, workers, field);
      });
    }
    const double scale = 1e9 / (1.0 * shape.runs * shape.points);
    const auto ours = [&](int side) { return scale * seconds[side] / shape.steps; };
    fmt::print("| {} | {} | {} | {:.3g} | {:.3g} | {:.3g} | {:.3g} |\n", shape.runs, shape.points,
               shape.steps, ours(0), scale * cusparse_seconds_a_step(shape, sides[1]), ours(1),
               ours(2));
    std::fflush(stdout);  // A time limit may end the program.
  }
}

}  // namespace
}  // namespace compacton

int main(int count, char** /*arguments*/) {
  try {
    compacton::time_sweeps(count > 1);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 3;
  }
}
