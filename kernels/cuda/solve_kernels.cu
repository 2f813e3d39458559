#include "kernels/cuda/cyclic_correction.hpp"
#include "kernels/cuda/launch.hpp"
#include "kernels/cuda/system_solves.hpp"

namespace compacton::kernels::cuda {
namespace {

__device__ std::int64_t thread_number() {
  return std::int64_t{blockIdx.x} * block_threads + threadIdx.x;
}

std::int64_t blocks_for(std::int64_t threads) {
  return (threads + block_threads - 1) / block_threads;
}

}  // namespace

// The kernels have external names, by which the tests find their PTX.
__global__ void __launch_bounds__(block_threads, 1)
    block_solve(SystemBatch batch, double* factors, double* solutions) {
  solve_with_block(batch, blockIdx.x, factors, solutions);
}

__global__ void __launch_bounds__(block_threads, 1)
    block_factorise(SystemBatch batch, double* factors) {
  factorise_with_block(batch, blockIdx.x, factors);
}

__global__ void __launch_bounds__(block_threads, 1)
    block_solve_factored(std::int64_t size, double* factors, double* values) {
  solve_factored_with_block(size, blockIdx.x, factors, values);
}

__global__ void __launch_bounds__(block_threads, 2)
    thread_solve(Interleaved systems, double* factors) {
  if (thread_number() < systems.count) solve_with_thread(systems, thread_number(), factors);
}

__global__ void interleave(SystemBatch batch, Interleaved target) {
  const std::int64_t at = thread_number();
  if (at >= batch.size * batch.count) return;
  const std::int64_t source = at % batch.count * batch.size + at / batch.count;
  for (int k = 0; k < 5; ++k) target.columns[k][at] = batch.bands[k][source];
  target.columns[5][at] = batch.rhs[source];
}

__global__ void deinterleave(Interleaved systems, double* solutions) {
  const std::int64_t at = thread_number();
  if (at >= systems.size * systems.count) return;
  solutions[at % systems.count * systems.size + at / systems.count] = systems.columns[5][at];
}

__global__ void open_rings(SystemBatch batch, Interleaved open) {
  if (thread_number() < open.size * open.count) open_ring(batch, open, thread_number());
}

__global__ void close_rings(SystemBatch batch, Interleaved open, double* solutions) {
  const std::int64_t at = thread_number();
  if (at < batch.size * batch.count)
    solutions[at] = close_ring_at(batch, open, at / batch.size, at % batch.size);
}

void launch_block_solve(const SystemBatch& batch, double* scratch, double* solutions,
                        const Stream& stream) {
  const int threads = solve_partition(batch.size).stretches;
  launch(block_solve, {batch.count, threads, shared_bytes(threads)}, stream, batch, scratch,
         solutions);
}

void launch_factorise(const SystemBatch& batch, double* factors, const Stream& stream) {
  launch(block_factorise, {batch.count, solve_partition(batch.size).stretches}, stream, batch,
         factors);
}

void launch_factored_solve(std::int64_t size, std::int64_t count, double* factors, double* values,
                           const Stream& stream) {
  const int threads = solve_partition(size).stretches;
  launch(block_solve_factored, {count, threads, shared_bytes(threads)}, stream, size, factors,
         values);
}

void launch_thread_solve(const Interleaved& systems, double* factors, const Stream& stream) {
  launch(thread_solve, {blocks_for(systems.count)}, stream, systems, factors);
}

void launch_interleave(const SystemBatch& batch, const Interleaved& target, const Stream& stream) {
  launch(interleave, {blocks_for(batch.size * batch.count)}, stream, batch, target);
}

void launch_deinterleave(const Interleaved& systems, double* solutions, const Stream& stream) {
  launch(deinterleave, {blocks_for(systems.size * systems.count)}, stream, systems, solutions);
}

void launch_open_rings(const SystemBatch& batch, const Interleaved& open, const Stream& stream) {
  launch(open_rings, {blocks_for(open.size * open.count)}, stream, batch, open);
}

void launch_close_rings(const SystemBatch& batch, const Interleaved& open, double* solutions,
                        const Stream& stream) {
  launch(close_rings, {blocks_for(batch.size * batch.count)}, stream, batch, open, solutions);
}

}  // namespace compacton::kernels::cuda
