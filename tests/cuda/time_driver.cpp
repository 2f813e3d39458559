// Times the thread that drives a device, when the device itself takes no time.
#include <fmt/format.h>

#include <cstring>
#include <ctime>

#include "host/scheduler/batch.hpp"
#include "host/scheduler/router.hpp"
#include "kernels/cuda/launches.hpp"

namespace compacton {
namespace {

/// Takes each run of a launch to its stop, and leaves its levels as they were.
void skip_to_stops(const std::string& kernel, const emulator::Arguments& arguments) {
  if (kernel.find("step_runs") == std::string::npos) return;
  const int* live = nullptr;
  kernels::cuda::Slot* slots = nullptr;
  std::memcpy(static_cast<void*>(&live), arguments[1].data(), arguments[1].size());
  std::memcpy(static_cast<void*>(&slots), arguments[2].data(), arguments[2].size());
  kernels::cuda::Slot& slot = slots[live[blockIdx.x]];
  slot.progress.newton_iterations += slot.stop.step - slot.progress.step;
  slot.progress.step = slot.stop.step;
}

struct DriverClock final : WorkClock {
  double seconds = 0;  ///< Of the processor's time.

  void leave() override {
    timespec time{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    seconds = static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
  }
};

void time_driver(int samples) {
  constexpr int runs = 10'000;
  Case source = Case::from_toml(R"toml(points = 256
length = 25.6
dt = 0.002
t_end = 5
initial.wave = { shape = "compacton", c = 1, x0 = 12 }
mu = { from = 1e-3, to = 1e-2, count = 10000 })toml");
  const Sweep::Contents sweep(source.set("output.every", 5.0 / samples));
  emulator::reset({.multiprocessors = 108, .substitute = skip_to_stops, .has_threads = false});
  DriverClock clock;
  const Stopwatch watch;
  run_in_memory(batch_of(sweep), sweep.output,
                {.threads = 2, .devices = {0}, .description = {}, .clock = &clock},
                [](const RunResult& result) {
                  if (!result.verdict.completed()) throw Error("a run did not complete");
                });
  const emulator::Counts& counts = emulator::counts();
  fmt::print("| {} | {:.1f} | {:.2f} | {:.0f} |\n", samples,
             1e6 * (clock.seconds - counts.host_seconds) / runs,
             static_cast<double>(counts.calls) / runs,
             1e6 * (watch.seconds() - counts.host_seconds) / runs);
}

}  // namespace
}  // namespace compacton

int main() try {
  fmt::print(
      "| samples | the driving thread's µs a run | its CUDA calls a run | µs a run in all, on two "
      "threads |\n|---|---|---|---|\n");
  for (const int samples : {1, 50, 100}) compacton::time_driver(samples);
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 1;
}
