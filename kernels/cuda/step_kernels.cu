#include "kernels/cuda/block_ring.hpp"
#include "kernels/cuda/launch.hpp"

namespace compacton::kernels::cuda {
namespace {

// Without the 1, ptxas may spill registers to fit a second block on a multiprocessor.
template <class Flux>
__global__ void __launch_bounds__(block_threads, 1)
    step_runs(FluxForm form, const int* live, Slot* slots) {
  Slot& slot = slots[live[blockIdx.x]];
  if (slot.run->flux_form == form) advance_slot<Flux>(slot);
}

}  // namespace

void launch_steps(FluxForm form, const int* live, int count, Slot* slots, const Stream& stream) {
  with_flux(form, [&]<class Flux>(Flux) {
    launch(step_runs<Flux>, count, board_bytes, stream, form, live, slots);
  });
}

}  // namespace compacton::kernels::cuda
