#include <algorithm>
#include <optional>

#include "kernels/cuda/cuda_backend.hpp"
#include "kernels/cuda/cusparse_solver.hpp"
#include "kernels/cuda/cyclic_correction.hpp"
#include "kernels/cuda/device_checks.hpp"
#include "kernels/elimination.hpp"
#include "kernels/solve_checks.hpp"

namespace compacton::kernels::cuda {
namespace {

/// The scratch memory of one method, and its launches.
class DeviceSolve {
 public:
  DeviceSolve(const SystemBatch& batch, double* solutions, const Stream& stream)
      : batch_(batch), solutions_(solutions), stream_(&stream) {}

  void by_blocks() {
    factors_.reserve(batch_.count * scratch_size(solve_partition(batch_.size)));
    stream_->timed([&] { launch_block_solve(batch_, factors_.data(), solutions_, *stream_); });
  }

  void by_threads() {
    const Interleaved systems = interleaved(batch_.size, batch_.count);
    const std::int64_t tiles = (batch_.count + block_threads - 1) / block_threads;
    factors_.reserve(tiles * factor_lanes(batch_.size) * block_threads);
    launch_interleave(batch_, systems, *stream_);
    stream_->timed([&] { launch_thread_solve(systems, factors_.data(), *stream_); });
    launch_deinterleave(systems, solutions_, *stream_);
  }

  void by_cusparse() {
    const Interleaved open = interleaved(batch_.size - 2, solves_per_ring * batch_.count);
    cusparse_.emplace(open, *stream_);
    launch_open_rings(batch_, open, *stream_);
    stream_->timed([&] { cusparse_->solve(); });
    launch_close_rings(batch_, open, solutions_, *stream_);
  }

 private:
  Interleaved interleaved(std::int64_t size, std::int64_t count) {
    columns_.reserve(6 * size * count);
    Interleaved systems{size, count, {}};
    for (int k = 0; k < 6; ++k) systems.columns[k] = columns_.data() + k * size * count;
    return systems;
  }

  SystemBatch batch_;
  double* solutions_;
  const Stream* stream_;
  DeviceArray<double> columns_, factors_;
  std::optional<CusparseSolver> cusparse_;
};

double solve_part(const SystemBatch& batch, double* solutions, SolveMethod method) {
  const std::int64_t total = batch.size * batch.count;
  const Stream stream;
  const PinnedArray<double> staging(6 * total);
  const DeviceArray<double> input(6 * total);
  const DeviceArray<double> output(total);
  SystemBatch on_device{batch.size, batch.count, {}, input.data() + 5 * total};
  for (int k = 0; k < 6; ++k) {
    std::copy_n(batch.column(k, 0), total, &staging[k * total]);
    if (k < 5) on_device.bands[k] = input.data() + k * total;
  }
  stream.upload(input.data(), staging.data(), 6 * total);

  DeviceSolve solve(on_device, output.data(), stream);
  if (method == SolveMethod::block_per_system) solve.by_blocks();
  if (method == SolveMethod::thread_per_system) solve.by_threads();
  if (method == SolveMethod::cusparse) solve.by_cusparse();
  stream.download(staging.data(), output.data(), total);
  stream.synchronise();
  std::copy_n(staging.data(), total, solutions);
  return stream.seconds();
}

/// Leaves a positive number for each system that fails a check.
void solve_and_check(const SystemBatch& batch, double* solutions, double* faults,
                     const Stream& stream) {
  const std::int64_t total = batch.size * batch.count;
  const DeviceArray<double> room(2 * total + 2 * batch.count * check_lanes(batch.size) +
                                 batch.count);
  const DeviceArray<double> factors(batch.count * scratch_size(solve_partition(batch.size)));
  double* probed = room.data() + total;
  double* counts = probed + total;
  SystemBatch probes = batch;
  probes.rhs = room.data();

  clear(counts, batch.count, stream);
  launch_block_solve(batch, factors.data(), solutions, stream);
  count_faults(batch, solutions, HUGE_VAL, counts + batch.count, counts, stream);
  fill_probes(batch, room.data(), stream);
  launch_block_solve(probes, factors.data(), probed, stream);
  count_faults(probes, probed, suspect_growth, counts + batch.count, counts, stream);
  stream.download(faults, counts, batch.count);
  stream.synchronise();
}

}  // namespace

void solve_in_place(const SystemBatch& batch, double* solutions, int device, void* users_stream,
                    const SolveAgain& again) {
  select_device(device);
  const Stream stream(static_cast<cudaStream_t>(users_stream));
  const PinnedArray<double> faults(batch.count);
  std::fill_n(faults.data(), batch.count, 1.0);
  if (batch.size >= fewest_points) solve_and_check(batch, solutions, faults.data(), stream);

  PinnedArray<double> copy;
  for (std::int64_t system = 0; system < batch.count; ++system) {
    if (faults[system] == 0) continue;
    copy.reserve(7 * batch.size);
    SystemBatch one{batch.size, 1, {}, &copy[5 * batch.size]};
    for (int k = 0; k < 6; ++k) {
      stream.download(&copy[k * batch.size], batch.column(k, system), batch.size);
      if (k < 5) one.bands[k] = &copy[k * batch.size];
    }
    stream.synchronise();
    again(system, one, &copy[6 * batch.size]);
    stream.upload(solutions + system * batch.size, &copy[6 * batch.size], batch.size);
  }
  stream.synchronise();
}

double solve_unchecked(const SystemBatch& batch, double* solutions, int device,
                       SolveMethod method) {
  select_device(device);
  std::size_t free = 0;
  std::size_t total = 0;
  check(cudaMemGetInfo(&free, &total), "read the free memory");
  // A batch that does not fit goes in parts. Each also stays within cuSPARSE's 32-bit indices.
  const std::int64_t bytes_a_system =
      (batch.size + block_threads) * 40 * std::int64_t{sizeof(double)};
  const std::int64_t most = std::max<std::int64_t>(
      1, std::min<std::int64_t>(static_cast<std::int64_t>(free) / bytes_a_system,
                                (std::int64_t{1} << 28) / batch.size));

  double seconds = 0;
  for (std::int64_t first = 0; first < batch.count; first += most) {
    SystemBatch part{batch.size, std::min(most, batch.count - first), {}, batch.column(5, first)};
    for (int k = 0; k < 5; ++k) part.bands[k] = batch.column(k, first);
    seconds += solve_part(part, solutions + first * batch.size, method);
  }
  return seconds;
}

}  // namespace compacton::kernels::cuda
