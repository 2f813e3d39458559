#include <algorithm>
#include <optional>

#include "kernels/cuda/cuda_backend.hpp"
#include "kernels/cuda/cusparse_solver.hpp"
#include "kernels/cuda/cyclic_correction.hpp"
#include "kernels/elimination.hpp"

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

}  // namespace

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
