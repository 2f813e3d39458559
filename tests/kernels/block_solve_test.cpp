// The elimination on blocks, judged by pivoted LAPACK and by the residual that it leaves.
#include <fmt/format.h>

#include <random>

#include "host/cases/run_space.hpp"
#include "host/discretisation/blocks/on_blocks.hpp"
#include "host/model/run_coefficients.hpp"
#include "kernels/cpu/cpu_backend.hpp"
#include "kernels/cpu/float_mode.hpp"
#include "tests/support/runs.hpp"

namespace compacton::test {
namespace {

namespace blocks = kernels::blocks;

/// Every field meets every other, through every point of the stencil.
Case dense_system(int fields, int reach, int points, bool has_ends, std::mt19937_64& engine) {
  const auto draw = [&] { return static_cast<double>(engine() % 200) / 100 - 1; };
  Case source = Case::from_toml("length = \"2*pi\"\ndt = 0.01\nt_end = 0.05");
  std::string text;
  for (int e = 0; e < fields; ++e) {
    text += fmt::format("f{0}_t + 0.1*f{0}_{1}x + f{0}^2", e, 2 * reach - 1);
    for (int f = 0; f < fields; ++f)
      text += fmt::format(" + {}*(cos(x)*f{})_x + {}*f{}", draw() / 8, f, draw(), f);
    text += " = 0;";
    source.set(fmt::format("initial.start.f{}", e), fmt::format("sin(x + {})", draw()));
  }
  if (has_ends) source.set("ends.left", "held").set("ends.right", "held");
  return source.set("equation", text)
      .set("rule", "rk4")  // With it, one field on five points takes the blocks too.
      .set("initial.start.shape", "formula")
      .set("points", static_cast<double>(points))
      .set("scheme", reach == 1   ? "fd2"
                     : reach == 2 ? "644"
                                  : "866");
}

/// Newton's update for a step of this length from the initial state.
std::vector<double> update_of(const RunSpec& run, double h, blocks::Pivoting pivoting,
                              InstructionSet instructions) {
  const kernels::cpu::FlushDenormals mode;
  const auto programs = dynamic_cast<const OnBlocks&>(*run.model.discretisation)
                            .programs_for(run.model.grid.points, rule_named("midpoint").table);
  const blocks::Program& program = programs->stages;
  const blocks::Layout layout(program);
  const std::ptrdiff_t size = program.fields * layout.column_size();
  const blocks::Buffer room(3 * size);
  std::vector<double> u = initial_state(run.parts, run.model);
  for (int f = 0; f < program.fields; ++f)
    layout.write(&u[f * program.points], room.data() + f * layout.column_size());
  blocks::GridEquations equations(program, layout, blocks::passes_for(instructions));
  equations.set_time(0);
  equations.evaluate(room.data(), room.data() + size);
  equations.weigh({1, 1 / h});
  solver_for(equations, pivoting)->solve(room.data() + 2 * size);
  for (int f = 0; f < program.fields; ++f)
    layout.read(room.data() + 2 * size + f * layout.column_size(), &u[f * program.points]);
  return u;
}

TEST(BlockSolve, AgreesWithLapackAndHasTheSameBitsOnEveryInstructionSet) {
  std::mt19937_64 engine(1);
  for (const int fields : {1, 2, 3, 4, 8}) {
    for (int reach = 1; reach <= blocks::most_reach; ++reach) {
      // The shortest grid that is cut, a prime, one with ends, and one along which the spikes die
      // out.
      for (const int points : {16 * reach, 101, 109, fields < 8 ? 1203 : 70}) {
        const bool has_ends = points == 109 && fields < 4;
        SCOPED_TRACE(fmt::format("{} fields, reach {}, {} points", fields, reach, points));
        const RunSpec run = RunSpace(dense_system(fields, reach, points, has_ends, engine)).run(0);
        const double h = std::min(0.2, 20 * std::pow(run.model.grid.dx(), 2 * reach - 1));
        const std::vector<double> own =
            update_of(run, h, blocks::Pivoting::none, InstructionSet::portable);
        const std::vector<double> judge =
            update_of(run, h, blocks::Pivoting::partial, InstructionSet::portable);
        EXPECT_NE(own, judge);
        EXPECT_LT(largest_gap(own, judge),
                  (run.model.grid.has_ends ? 1e-10 : 1e-11) * scale_of(judge).amplitude);
        for (const InstructionSet set : {InstructionSet::avx2, InstructionSet::avx512}) {
          if (!kernels::cpu::supports(set)) continue;
          EXPECT_EQ(update_of(run, h, blocks::Pivoting::none, set), own);
        }
      }
    }
  }
}

TEST(BlockSolve, WholeRunsHaveTheSameBitsOnEveryInstructionSet) {
  Case source = smooth_case({"rule=esdirk4,rk4", "dt=0.002", "mu=0", "points=203"});
  source.sweep("equation", {"i*u_t + u_xx + abs(u)^1.5*u = 0", "u_tt = u_xx - sin(u) + cos(x*t)",
                            "u_t + (u*v)_x = 0; v_t + v*v_x + u_x = (exp(u)*v_xt)_x"});
  RunOptions options = on(BackendChoice::cpu);
  const std::vector<RunResult> widest = run_all(source, options);
  options.hardware.instructions = InstructionSet::portable;
  const std::vector<RunResult> portable = run_all(source, options);
  for (std::size_t k = 0; k < widest.size(); ++k) {
    EXPECT_TRUE(widest[k].verdict.completed());
    EXPECT_EQ(widest[k].pivoted_steps, 0);
    EXPECT_EQ(last_field(widest[k]), last_field(portable[k])) << describe(widest[k]);
  }
}

/// With dt = 1 the first pivot of each point is 2 / dt - 2, but the system is regular.
TEST(BlockSolve, LapackTakesAStepWithAZeroPivot) {
  Case source = smooth_case({"c0=0", "mu=0", "nu=0", "dt=1", "t_end=1", "initial.wave.u=1"});
  const RunResult result = run_one(source.set("equation", "u_t = 2*u + v; v_t = -4*u - 2*v"));
  EXPECT_EQ(result.pivoted_steps, 1);
  EXPECT_NEAR(result.field(result.snapshots.back(), "u")[5], 3, 1e-13);
  EXPECT_NEAR(result.field(result.snapshots.back(), "v")[5], -4, 1e-13);
}

}  // namespace
}  // namespace compacton::test
