#include <algorithm>
#include <bit>

#include "kernels/cuda/cusparse_solver.hpp"
#include "kernels/cuda/cyclic_correction.hpp"
#include "kernels/cuda/launch.hpp"
#include "tools/benchmarks/cusparse_sweep.hpp"

namespace benchmarks {
namespace {

using namespace compacton::kernels;
using namespace compacton::kernels::cuda;

struct DeviceSweep {
  std::int64_t points, total;
  const Operator* operators;  ///< For each run the implicit one, then the explicit.
  double *v, *known, *update;
  double* system;  ///< Five bands, then the right-hand side.
};

__device__ std::int64_t own_point() {
  return std::int64_t{blockIdx.x} * blockDim.x + threadIdx.x;
}

/// With `is_explicit` the right-hand side of a step, and otherwise Newton's system.
__global__ void assemble(DeviceSweep sweep, bool is_explicit) {
  const std::int64_t at = own_point();
  if (at >= sweep.total) return;
  const std::int64_t run = at / sweep.points;
  const Operator& op = sweep.operators[2 * run + (is_explicit ? 1 : 0)];
  const std::array<double, 5> flux{-op.flux[0].far, -op.flux[0].near, 0, op.flux[0].near,
                                   op.flux[0].far};
  double sum = 0;
  for (int k = 0; k < 5; ++k) {
    const double v = sweep.v[run * sweep.points + (at + k - 2 + sweep.points) % sweep.points];
    sum += (op.linear[k] + flux[k] * v) * v;
    if (!is_explicit) sweep.system[k * sweep.total + at] = op.linear[k] + 2 * flux[k] * v;
  }
  if (is_explicit) {
    sweep.known[at] = sum;
  } else {
    sweep.system[5 * sweep.total + at] = sweep.known[at] - sum;
  }
}

/// Numbers that are not negative order as their bits do.
__global__ void apply_update(DeviceSweep sweep, unsigned long long* largest) {
  const std::int64_t at = own_point();
  if (at >= sweep.total) return;
  sweep.v[at] += sweep.update[at];
  const unsigned long long size = magnitude(ScalarLane<1>(sweep.update[at])).bits();
  if (size > *largest) atomicMax(largest, size);
}

}  // namespace

void sweep_on_cusparse(const std::vector<RunCoefficients>& runs, std::vector<double>& states) {
  const std::int64_t total = std::ssize(states);
  const RunCoefficients& first = runs[0];
  const Stream stream;
  const PinnedArray<Operator> operators(2 * runs.size());
  for (std::size_t i = 0; i < 2 * runs.size(); ++i)
    operators[i] = grid_operator(runs[i / 2], first.dt / 2, i % 2 == 0 ? 1 : -1);
  const DeviceArray<Operator> device_operators(operators.size());
  const PinnedArray<double> staged(total);
  const DeviceArray<double> numbers(9 * total);
  const PinnedArray<unsigned long long> norm(2);
  const DeviceArray<unsigned long long> device_norm(1);
  const DeviceSweep sweep{first.points,       total,           device_operators.data(),
                          &numbers[0],        &numbers[total], &numbers[2 * total],
                          &numbers[3 * total]};
  std::copy(states.begin(), states.end(), staged.data());
  stream.upload(device_operators.data(), operators.data(), operators.size());
  stream.upload(sweep.v, staged.data(), total);

  SystemBatch batch{first.points, std::ssize(runs), {}, sweep.system + 5 * total};
  Interleaved open{first.points - 2, solves_per_ring * batch.count, {}};
  const DeviceArray<double> open_columns(6 * open.size * open.count);
  for (int k = 0; k < 5; ++k) batch.bands[k] = sweep.system + k * total;
  for (int k = 0; k < 6; ++k) open.columns[k] = &open_columns[k * open.size * open.count];
  const CusparseSolver solver(open, stream);
  const LaunchSize size{(total + block_threads - 1) / block_threads};
  const double allowed = first.tolerance * *std::max_element(states.begin(), states.end());
  norm[1] = 0;

  for (std::int64_t step = 0; step < first.steps; ++step) {
    launch(assemble, size, stream, sweep, true);
    double previous = 0;
    for (int iteration = 0;; ++iteration) {
      if (iteration == first.max_iterations)
        throw compacton::MachineError("the peer's Newton failed");
      launch(assemble, size, stream, sweep, false);
      launch_open_rings(batch, open, stream);
      solver.solve();
      launch_close_rings(batch, open, sweep.update, stream);
      stream.upload(device_norm.data(), &norm[1], 1);
      launch(apply_update, size, stream, sweep, device_norm.data());
      stream.download(norm.data(), device_norm.data(), 1);
      stream.synchronise();
      const auto update = std::bit_cast<double>(norm[0]);
      if (update <= allowed || update * update <= allowed * (previous - update)) break;
      previous = update;
    }
  }
  stream.download(staged.data(), sweep.v, total);
  stream.synchronise();
  std::copy_n(staged.data(), total, states.begin());
}

}  // namespace benchmarks
