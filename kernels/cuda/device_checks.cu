// Thrust's reductions wait for the stream without a limit, so each is made of two plain passes
// here.
#include "kernels/cuda/device_checks.hpp"

#include <thrust/fill.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/random/linear_congruential_engine.h>
#include <thrust/random/uniform_real_distribution.h>
#include <thrust/system_error.h>
#include <thrust/tabulate.h>
#include <thrust/transform.h>

#include "kernels/solve_checks.hpp"

#ifdef __CUDACC__
#include <thrust/system/cuda/execution_policy.h>
#else
#include <thrust/execution_policy.h>
#endif

namespace compacton::kernels::cuda {

// The functors have external names, as the kernels that Thrust makes of them need.
struct ProbeAt {
  SystemBatch batch;

  __host__ __device__ double operator()(std::int64_t row) const {
    thrust::minstd_rand engine;
    engine.discard(row % batch.size);
    return thrust::uniform_real_distribution<double>(-1, 1)(engine) * row_norm(batch.bands, row);
  }
};

struct LargestOfLane {
  const double* x;
  std::int64_t size, lanes;

  __host__ __device__ double operator()(std::int64_t lane) const {
    double largest = 0;
    for (std::int64_t i = lane % lanes; i < size; i += lanes)
      largest = worse(largest, ::fabs(x[lane / lanes * size + i]));
    return largest;
  }
};

struct FaultOfLane {
  SystemBatch batch;
  const double *x, *largest_of_lanes;
  std::int64_t lanes;
  double limit;

  __host__ __device__ double operator()(std::int64_t lane) const {
    const std::int64_t system = lane / lanes;
    double largest = 0;
    for (std::int64_t k = 0; k < lanes; ++k)
      largest = worse(largest, largest_of_lanes[system * lanes + k]);
    bool passes = largest < limit;
    for (std::int64_t i = lane % lanes; i < batch.size && passes; i += lanes)
      passes =
          row_is_solved(batch.bands, system * batch.size, batch.size, i, x, batch.rhs, largest);
    return passes ? 0 : 1;
  }
};

struct WithFaultOfSystem {
  const double* faults_of_lanes;
  std::int64_t lanes;

  __host__ __device__ double operator()(double so_far, std::int64_t system) const {
    double any = 0;
    for (std::int64_t k = 0; k < lanes; ++k) any = worse(any, faults_of_lanes[system * lanes + k]);
    return so_far + any;
  }
};

namespace {

/// Hands `work` the policy that runs Thrust on the stream.
template <class Work>
void queue(const Stream& stream, [[maybe_unused]] const void* target, Work work) {
#ifdef __CUDACC__
  try {
    work(thrust::cuda::par_nosync.on(stream.get()));
  } catch (const thrust::system_error& error) {
    throw DeviceError(std::string("Thrust failed: ") + error.what());
  }
#else
  check(emulator::enqueue(stream.get(), [work] { work(thrust::host); }, {target}), "run Thrust");
#endif
}

}  // namespace

void fill_probes(const SystemBatch& batch, double* probes, const Stream& stream) {
  queue(stream, probes, [=](const auto& policy) {
    thrust::tabulate(policy, probes, probes + batch.size * batch.count, ProbeAt{batch});
  });
}

void count_faults(const SystemBatch& batch, const double* x, double limit, double* scratch,
                  double* faults, const Stream& stream) {
  const std::int64_t lanes = check_lanes(batch.size);
  double* of_lanes = scratch + batch.count * lanes;
  queue(stream, faults, [=](const auto& policy) {
    thrust::tabulate(policy, scratch, of_lanes, LargestOfLane{x, batch.size, lanes});
    thrust::tabulate(policy, of_lanes, of_lanes + batch.count * lanes,
                     FaultOfLane{batch, x, scratch, lanes, limit});
    thrust::transform(policy, faults, faults + batch.count,
                      thrust::counting_iterator<std::int64_t>(0), faults,
                      WithFaultOfSystem{of_lanes, lanes});
  });
}

void clear(double* values, std::int64_t count, const Stream& stream) {
  queue(stream, values, [=](const auto& policy) { thrust::fill_n(policy, values, count, 0.0); });
}

}  // namespace compacton::kernels::cuda
