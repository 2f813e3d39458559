#include "kernels/cpu/simd_lane.hpp"
#include "kernels/cpu/tiled_ring.hpp"

namespace compacton::kernels::cpu {

constinit const KernelSet avx512_kernels = kernels_for<SimdLane<8>>();

}  // namespace compacton::kernels::cpu
