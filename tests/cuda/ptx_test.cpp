// The PTX that nvcc makes of the kernels, executed on the emulated machine.
#include <fmt/format.h>

#include "host/scheduler/backend_choice.hpp"
#include "host/scheduler/batch.hpp"
#include "tests/cuda/device_fixture.hpp"
#include "tests/cuda/ptx/interpreter.hpp"
#include "tests/support/systems.hpp"

namespace compacton::test {
namespace {

class Ptx : public testing::Test {
 protected:
  void TearDown() override { emulator::reset(); }

  /// The environment may name the PTX of another toolkit.
  static std::string text_of(const char* variable, const char* built) {
    const char* other = std::getenv(variable);
    return contents_of(other != nullptr ? other : built);
  }
  static std::string steps() { return text_of("COMPACTON_STEP_PTX", COMPACTON_STEP_PTX); }

  void load(const std::string& text) {
    module_ = ptx::parse(text);
    by_function_.clear();
    emulator::reset({.substitute = ptx::interpreter_of(module_, by_function_)});
  }

  /// Skips the self-check.
  static RunResult run_on_device(const Case& source) {
    const Sweep::Contents sweep(source);
    RunResult result;
    run_in_memory(batch_of(sweep), sweep.output, {.devices = {0}, .description = {}},
                  [&](RunResult own) { result = std::move(own); });
    return result;
  }

  ptx::Counts counted() const {
    ptx::Counts sum;
    for (const auto& [name, own] : by_function_) {
      sum.instructions += own.instructions;
      sum.double_operations += own.double_operations;
      sum.global_accesses += own.global_accesses;
      sum.generic_accesses += own.generic_accesses;
    }
    return sum;
  }

  std::vector<std::string> never_run() const {
    std::vector<std::string> names;
    for (const auto& [name, function] : module_) {
      if (!by_function_.contains(name)) names.push_back(name);
    }
    return names;
  }

 private:
  ptx::Module module_;
  std::map<std::string, ptx::Counts> by_function_;
};

// The self-check has every rule, form of the flux and launch shape.
TEST_F(Ptx, EveryKernelInEveryShapeHasTheCpusBits) {
  load(steps() + text_of("COMPACTON_SYSTEM_PTX", COMPACTON_SYSTEM_PTX));
  EXPECT_EQ(gap_to_cpu({.devices = {0}, .description = {}}), 0);
  EXPECT_GT(emulator::counts().cooperative_launches, 0);
  EXPECT_THAT(never_run(), testing::IsEmpty());
}

TEST_F(Ptx, TheBatchedSolvesMatchLapack) {
  load(text_of("COMPACTON_SOLVE_PTX", COMPACTON_SOLVE_PTX));
  RandomSystems systems(131, 3, 1, 6);
  const auto expect_solved = [&] {
    for (int s = 0; s < 3; ++s) EXPECT_LT(systems.gap_to_lapack(s), 1e-14);
    std::ranges::fill(systems.solutions, 0);
  };
  const std::vector solved(3, SolveStatus::solved);
  for (const Solver solver : {Solver::cuda, Solver::cusparse}) {
    EXPECT_EQ(systems.solve_with({solver, {}}), solved);
    expect_solved();
  }
  EXPECT_EQ(systems.factored({Solver::cuda, {}}).solve(systems.rhs, systems.solutions), solved);
  expect_solved();
  kernels::SystemBatch batch{131, 3, {}, systems.rhs.data()};
  for (int k = 0; k < 5; ++k) batch.bands[k] = systems.bands[k].data();
  kernels::cuda::solve_unchecked(batch, systems.solutions.data(), 0,
                                 kernels::cuda::SolveMethod::thread_per_system);
  expect_solved();
  EXPECT_THAT(never_run(), testing::IsEmpty());
}

TEST_F(Ptx, PlantedFaultsAreFound) {
  const Case source = smooth_case({"points=800", "length=200", "t_end=0.02"});
  const RunResult expected = run_all(source, replaying_a_device()).at(0);
  const auto agrees = [&](const std::string& text) {
    try {
      load(text);
      const RunResult found = run_on_device(source);
      return found.pivoted_steps == 0 && last_field(found) == last_field(expected);
    } catch (const std::runtime_error&) {
      return false;
    }
  };
  ASSERT_TRUE(agrees(steps()));
  for (const auto& [right, wrong] : {std::pair("add.rn.f64", "add.rz.f64"),
                                     {"mul.rn.f64", "mul.f64"},
                                     {"rcp.rn.f64", "neg.f64"},
                                     {"bar.sync", "nanosleep.u32"},
                                     {"ld.shared.f64", "ld.global.f64"}}) {
    std::string text = steps();
    for (std::size_t at = text.find(right); at != std::string::npos; at = text.find(right, at))
      text.replace(at, std::strlen(right), wrong);
    EXPECT_FALSE(agrees(text)) << wrong;
  }
}

// docs/contributing.md has the table that this prints.
TEST_F(Ptx, CountsTheWorkOfAnIteration) {
  for (const auto& ring : {std::pair(256, 32), {2001, 29}, {10'000, 29}}) {
    const int points = ring.first;
    const int most_accesses = ring.second;
    const auto work_until = [&](double t_end) {
      load(steps());
      Case source = small_case({"dt=0.002", "output.every=1"});
      const RunResult run = run_on_device(source.set("points", 1.0 * points)
                                              .set("length", std::max(25.6, 0.02 * points))
                                              .set("t_end", t_end));
      return std::pair(counted(), run.newton_iterations);
    };
    // The difference of two runs leaves out the transfers, and the first steps without a guess.
    const auto [early, early_iterations] = work_until(0.008);
    const auto [late, late_iterations] = work_until(0.016);
    const auto each = [&, iterations = late_iterations - early_iterations, &before = early,
                       &after = late](std::int64_t ptx::Counts::*count) {
      return static_cast<double>(after.*count - before.*count) /
             static_cast<double>(points * iterations);
    };
    fmt::print("| {} | {:.1f} | {:.0f} | {:.0f} | {:.1f} | {:.1f} |\n", points,
               (late_iterations - early_iterations) / 4.0, each(&ptx::Counts::instructions),
               each(&ptx::Counts::double_operations), each(&ptx::Counts::global_accesses),
               each(&ptx::Counts::generic_accesses));
    EXPECT_LT(each(&ptx::Counts::global_accesses), most_accesses);
    EXPECT_LT(each(&ptx::Counts::generic_accesses), 0.1);
  }
}

}  // namespace
}  // namespace compacton::test
