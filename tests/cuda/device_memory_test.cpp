// The batched solve as a CUDA user calls it. It is built for the emulator, and for the real
// runtime.
#include <gtest/gtest.h>

#include "kernels/cuda/resources.hpp"
#include "tests/support/systems.hpp"

namespace compacton::test {
namespace {

std::vector<SolveStatus> solve_from_device_memory(RandomSystems& systems, std::size_t size) {
  namespace cuda = kernels::cuda;
  const std::size_t total = systems.rhs.size();
  const cuda::Stream stream;
  const cuda::PinnedArray<double> host(7 * total);
  const cuda::DeviceArray<double> device(7 * total);
  CyclicSystems view{size, {}, {&device[5 * total], total}};
  for (int k = 0; k < 6; ++k) {
    std::ranges::copy(k < 5 ? systems.bands[k] : systems.rhs, &host[k * total]);
    if (k < 5) view.bands[k] = {&device[k * total], total};
  }
  stream.upload(device.data(), host.data(), 6 * total);  // The solve must follow it unasked.
  std::vector<SolveStatus> statuses =
      solve_on_device(view, {&device[6 * total], total}, {stream.get()});
  stream.download(host.data(), &device[6 * total], total);
  stream.synchronise();
  std::copy_n(host.data(), total, systems.solutions.begin());
  return statuses;
}

TEST(DeviceMemory, EachSystemGetsItsStatus) {
  if (kernels::cuda::find_devices().found.empty()) GTEST_SKIP() << "no GPU";
  using enum SolveStatus;
  for (const int size : {5, 131, 5000}) {
    RandomSystems systems(size, 5, 1, 6);
    for (int i = 0; i < size; ++i) {
      for (int k = 0; k < 5; ++k) {
        systems.bands[k][size + i] = k == 3 ? 1 : 0;  // Its pivots are zero.
        systems.bands[k][2 * size + i] = k == 2       ? 2
                                         : k % 2 == 1 ? -1
                                                      : 0;  // Constants are its null space.
      }
      systems.rhs[2 * size + i] = 0;  // Only the probe can show that.
    }
    systems.rhs[4 * size - 1] = HUGE_VAL;
    const SolveStatus usual = size < 8 ? pivoted : solved;
    EXPECT_EQ(solve_from_device_memory(systems, size),
              (std::vector{usual, pivoted, singular, non_finite, usual}))
        << size;
    for (const int regular : {0, 1, 4}) EXPECT_LT(systems.gap_to_lapack(regular), 1e-13);
    EXPECT_TRUE(std::isnan(systems.solutions[2 * size]));
  }
}

}  // namespace
}  // namespace compacton::test
