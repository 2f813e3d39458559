#include "kernels/cpu/lane_kernels.hpp"

namespace compacton::kernels::cpu {

constinit const KernelSet avx512_kernels = kernels_of<SimdLane<8>>();

}  // namespace compacton::kernels::cpu
