#include "kernels/cpu/simd_lane.hpp"
#include "kernels/cpu/tiled_ring.hpp"

namespace compacton::kernels::cpu {

constinit const KernelSet portable_kernels = kernels_for<SimdLane<2>>();

}  // namespace compacton::kernels::cpu
