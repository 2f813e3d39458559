// How tests steer and observe the emulated machine.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <functional>
#include <stdexcept>
#include <string>
#include <vector>

namespace emulator {

enum class Order { forward, reverse, random };

/// The bytes of each.
using Arguments = std::vector<std::vector<char>>;
/// One thread of the kernel with this symbol.
using Substitute = std::function<void(const std::string& kernel, const Arguments&)>;

struct Settings {
  int devices = 1;
  bool has_driver = true;
  int multiprocessors = 4;
  bool launches_cooperatively = true;
  std::size_t memory = std::size_t{1} << 30U;
  Order order = Order::random;
  std::uint64_t seed = 1;
  double seconds_per_barrier = 1e-6;  ///< The emulated clock, which events read.
  /// From this call on, counted from 1, the device fails as after a fault in a kernel.
  std::int64_t failing_call = -1;
  std::int64_t failing_allocation = -1;  ///< This one alone is out of memory.
  std::int64_t faulting_launch = -1;     ///< This kernel hits an illegal address, once it runs.
  std::int64_t hanging_launch = -1;      ///< This kernel never ends.
  bool evicts_blocks = false;  ///< Those of a cooperative launch are not alive together after all.
  double download_error = 0;   ///< Relative, in a field. It stands for a GPU that computes wrongly.
  std::string skipped = {};    ///< The barrier or fence at this "name:line" does nothing.
  Substitute substitute = {};  ///< Runs in place of every kernel.
  bool has_threads = true;     ///< Otherwise a kernel is called once for each block.
};

struct Counts {
  std::atomic<std::int64_t> calls, allocations, live_allocations;
  std::array<std::atomic<std::int64_t>, 2> launches;  ///< By device.
  std::atomic<std::int64_t> widest_grid;
  std::atomic<std::int64_t> cooperative_launches;
  std::atomic<std::int64_t> overlaps;      ///< Waits for one stream while another had work queued.
  std::atomic<std::int64_t> late_kernels;  ///< Waited for, while queued behind another stream's.
  std::atomic<std::int64_t> endless_waits;
  std::atomic<double> longest_launch;
  std::atomic<double> host_seconds;  ///< Of the processor's time, in doing the device's work.
};

void reset(const Settings& settings = {});
const Settings& settings();
Counts& counts();

/// A kernel has ended itself. Like any fault in a kernel, that kills the context.
struct Trap : std::exception {};

/// Code broke a rule that real hardware would punish silently, or not every time.
struct Violation : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace emulator
