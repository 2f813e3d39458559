// The tests in backend_test.cpp are linked twice: to the emulator, and to the real runtime.
#pragma once

#include "kernels/cuda/cuda_backend.hpp"
#include "tests/support/runs.hpp"

namespace compacton::test {

inline RunOptions replaying_a_device() {
  RunOptions options = on(BackendChoice::cpu);
  options.hardware.partition = RingPartition::device;
  return options;
}

/// Expects the CPU's verdicts, and its bits where a run completes. Returns the GPU's runs.
inline std::vector<RunResult> expect_like_cpu(const Case& source) {
  const std::vector<RunResult> expected = run_all(source, replaying_a_device());
  std::vector<RunResult> found = run_all(source, on(BackendChoice::cuda));
  EXPECT_EQ(found.size(), expected.size());
  for (std::size_t i = 0; i < std::min(found.size(), expected.size()); ++i) {
    SCOPED_TRACE(describe(expected[i]));
    EXPECT_EQ(found[i].backend, "cuda");
    EXPECT_EQ(found[i].verdict.cause, expected[i].verdict.cause);
    EXPECT_EQ(found[i].steps, expected[i].steps);
    EXPECT_EQ(found[i].series.rows(), expected[i].series.rows());
    EXPECT_EQ(found[i].snapshots.size(), expected[i].snapshots.size());
    if (!expected[i].verdict.completed()) continue;
    EXPECT_EQ(largest_gap(last_field(found[i]), last_field(expected[i])), 0);
    EXPECT_EQ(found[i].newton_iterations, expected[i].newton_iterations);
    // A broken kernel would otherwise pass, with the host taking every step.
    if (expected[i].pivoted_steps == 0) {
      EXPECT_EQ(found[i].pivoted_steps, 0);
    }
  }
  return found;
}

inline Case batch_of_runs(int count) {
  return smooth_case({"points=37", "output.every=0.03",
                      "t_end={from=0.01,to=" + std::to_string(count == 1 ? 0.01 : 0.08) +
                          ",count=" + std::to_string(count) + "}"});
}

}  // namespace compacton::test
