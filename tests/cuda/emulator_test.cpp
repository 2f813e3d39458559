// The emulator must catch the mistakes that it is there to catch.
#include "tests/cuda/emulator/emulator.hpp"

#include <cusparse.h>
#include <gtest/gtest.h>

#include <cmath>

#include "kernels/cuda/launch.hpp"
#include "kernels/cuda/thread_group.hpp"

namespace compacton::kernels::cuda {
namespace {

void part_ways(double* /*out*/) {
  if (threadIdx.x % 2 == 0) __syncthreads();
}

void race(double* out) {
  block_shared_memory[threadIdx.x] = 1;
  if (threadIdx.x == 1) *out = block_shared_memory[0];
}

/// Device memory starts with every bit set.
void meet_in_pairs(double* out) {
  if (threadIdx.x != 0) return;
  auto* counter = reinterpret_cast<unsigned long long*>(out + 1);
  __threadfence();
  for (atomicAdd(counter, 1); atomicAdd(counter, 0) % 2 == 0;) __nanosleep(1);
  __threadfence();
  *out = 1;
}

class Emulator : public testing::Test {
 protected:
  void TearDown() override { emulator::reset(); }

  double result_of(void (*kernel)(double*), std::size_t shared_bytes = 4096, int blocks = 1,
                   bool is_cooperative = false) const {
    launch(kernel, {blocks, block_threads, shared_bytes, is_cooperative}, stream, device.data());
    stream.download(host.data(), device.data(), 1);
    stream.synchronise();
    return host[0];
  }

  // NOLINTBEGIN(readability-identifier-naming)
  Stream stream;
  DeviceArray<double> device{64};
  PinnedArray<double> host{64};
  // NOLINTEND(readability-identifier-naming)
};

TEST_F(Emulator, FailsOnABarrierThatOnlySomeThreadsReach) {
  EXPECT_THROW(result_of(part_ways), emulator::Violation);
}

TEST_F(Emulator, ShowsARaceInOneOrderOrTheOther) {
  emulator::reset({.order = emulator::Order::forward});
  EXPECT_EQ(result_of(race), 1);
  emulator::reset({.order = emulator::Order::reverse});
  EXPECT_TRUE(std::isnan(result_of(race)));
}

TEST_F(Emulator, EnforcesLaunchLimits) {
  EXPECT_THROW(result_of(race, 64 << 10U), MachineError);
  EXPECT_THROW(result_of(race, 8), emulator::Violation);
  EXPECT_THROW(launch(race, {0}, stream, device.data()), MachineError);
  EXPECT_THROW(launch(race, {1}, stream, host.data()), emulator::Violation);
}

TEST_F(Emulator, LetsBlocksWaitForEachOtherOnlyInACooperativeLaunch) {
  EXPECT_EQ(result_of(meet_in_pairs, 0, 2, true), 1);
  EXPECT_THROW(result_of(meet_in_pairs, 0, 18, true), MachineError);
  EXPECT_THROW(result_of(meet_in_pairs, 0, 2, false), emulator::Violation);
}

TEST_F(Emulator, RefusesCooperativeGridsThatCannotBeResidentTogether) {
  const Stream second;
  const auto fill_device = [&](const Stream& own) {
    launch(race, {8, 32, 4096, true}, own, device.data());
  };
  stream.timed([&] { fill_device(stream); });
  EXPECT_THROW(fill_device(second), emulator::Violation);
  second.follow(stream);
  fill_device(second);
  second.synchronise();
  EXPECT_EQ(emulator::counts().launches[0], 2);
}

TEST_F(Emulator, KeepsTheErrorOfAKernelForEver) {
  emulator::reset({.faulting_launch = 1});
  launch(race, {1, 32, 4096}, stream, device.data());
  EXPECT_EQ(cudaGetLastError(), cudaSuccess);
  EXPECT_THROW(stream.synchronise(), DeviceError);
  EXPECT_EQ(cudaGetLastError(), cudaErrorIllegalAddress);
  EXPECT_THROW(DeviceArray<double>{1}, DeviceError);
}

TEST_F(Emulator, HoldsWorkBackAndKeepsDeviceMemoryApart) {
  host[0] = 1;
  stream.download(host.data(), device.data(), 1);
  EXPECT_EQ(host[0], 1);
  stream.synchronise();
  EXPECT_TRUE(std::isnan(host[0]));
  EXPECT_THROW(stream.download(host.data(), device.data(), 65), emulator::Violation);
  EXPECT_DEATH(*static_cast<volatile double*>(device.data()) = 1, "");
}

TEST_F(Emulator, HoldsCallersToCusparsesContract) {
  cusparseHandle_t handle = nullptr;
  cusparseCreate(&handle);
  cusparseSetStream(handle, stream.get());
  double* band = device.data();
  const auto solve = [&](int algorithm, double* buffer) {
    return cusparseDgpsvInterleavedBatch(handle, algorithm, 3, band, band, band, band, band, band,
                                         1, buffer);
  };
  EXPECT_EQ(solve(1, band + 16), CUSPARSE_STATUS_INVALID_VALUE);
  EXPECT_EQ(solve(0, band + 17), CUSPARSE_STATUS_INVALID_VALUE);
  EXPECT_EQ(solve(0, band + 16), CUSPARSE_STATUS_SUCCESS);
  EXPECT_THROW(stream.synchronise(), emulator::Violation);
  cusparseDestroy(handle);
}

}  // namespace
}  // namespace compacton::kernels::cuda
