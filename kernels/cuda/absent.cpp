// Stands in for the CUDA backend in a build without it.
#include "compacton/error.hpp"
#include "kernels/cuda/cuda_backend.hpp"

namespace compacton::kernels::cuda {
namespace {

constexpr const char* built_without = "this program was built without CUDA";

}  // namespace

Devices find_devices() {
  return {{}, built_without};
}

std::string why_no_cusparse() {
  return built_without;
}

void work(TaskSource& /*source*/, int /*device*/, const DeviceLimits& /*limits*/) {
  throw MachineError(built_without);
}

void solve_in_place(const SystemBatch& /*batch*/, double* /*solutions*/, int /*device*/,
                    void* /*stream*/, const SolveAgain& /*again*/) {
  throw MachineError(built_without);
}

std::unique_ptr<FactoredBatch> make_factored_batch(int /*device*/) {
  throw MachineError(built_without);
}

double solve_unchecked(const SystemBatch& /*batch*/, double* /*solutions*/, int /*device*/,
                       SolveMethod /*method*/) {
  throw MachineError(built_without);
}

}  // namespace compacton::kernels::cuda
