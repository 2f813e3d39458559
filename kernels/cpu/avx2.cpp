#include "kernels/cpu/simd_lane.hpp"
#include "kernels/cpu/tiled_ring.hpp"

namespace compacton::kernels::cpu {

constinit const KernelSet avx2_kernels = kernels_for<SimdLane<4>>();

}  // namespace compacton::kernels::cpu
