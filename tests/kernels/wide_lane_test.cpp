// The eight-wide sweeps of the AVX-512 path, on plain vectors, so that any processor can run them.
#include "host/cases/sweep_contents.hpp"
#include "host/model/run_coefficients.hpp"
#include "kernels/cpu/float_mode.hpp"
#include "kernels/cpu/lane_kernels.hpp"
#include "tests/support/runs.hpp"

namespace compacton::test {
namespace {

struct PlainRegister {
  using Doubles = double __attribute__((vector_size(64)));
  using Bits = std::uint64_t __attribute__((vector_size(64)));
  using Words = std::int32_t __attribute__((vector_size(64)));
  static Doubles fused(const Doubles& a, const Doubles& b, const Doubles& c) {
    Doubles sum{};
    for (int lane = 0; lane < 8; ++lane) sum[lane] = std::fma(a[lane], b[lane], c[lane]);
    return sum;
  }
  static Doubles larger(const Doubles& a, const Doubles& b) { return a > b ? a : b; }
  static Doubles smaller(const Doubles& a, const Doubles& b) { return a < b ? a : b; }
};

std::vector<double> run_eight_wide(const RunSpec& spec) {
  using namespace kernels;
  std::vector<double> u = initial_state(spec.parts, spec.model);
  const RunCoefficients run = coefficients_of(spec.model);
  const Partition partition{run.points, 8, 8};
  const int columns = state_columns(run);
  std::vector<double> state(columns * partition.column_size());
  std::vector<double> factors(factor_lanes(partition.rows()) * 8);
  std::vector<double> reduced(std::size_t{cpu::reduced_arrays} * 2 * partition.stretches);
  for (int s = 0; s < 8; ++s) {
    for (int level = 0; level < level_count; ++level)
      partition.scatter(s, u.data(), &state[partition.offset(s, level, columns)]);
  }
  Progress progress;
  const cpu::FlushDenormals mode;
  cpu::CpuRing<cpu::SimdLane<8, PlainRegister>, OnePowerFlux> ring(
      {partition, state.data(), factors.data(), reduced.data()}, run);
  EXPECT_EQ(advance(ring, run, {run.steps}, progress), Arrival::on_course);
  for (int s = 0; s < 8; ++s)
    partition.gather(s, &state[partition.offset(s, level_column(progress.step, 0), columns)],
                     u.data());
  return u;
}

TEST(SameBits, InLanesOfEight) {
  const Sweep sweep(
      smooth_case({"points=32,64,67,401", "p=7/5,3/2,5/3,3", "rule=trapezoidal,midpoint,tr-bdf2"}));
  const std::vector<RunResult> results = run(sweep, on(BackendChoice::cpu));
  for (std::size_t i = 0; i < results.size(); ++i) {
    EXPECT_EQ(run_eight_wide(sweep.contents().run(i)), last_field(results[i]))
        << describe(results[i]);
  }
}

}  // namespace
}  // namespace compacton::test
