#include "kernels/cpu/lane_kernels.hpp"

namespace compacton::kernels::cpu {

constinit const KernelSet avx2_kernels = kernels_of<SimdLane<4>>();

}  // namespace compacton::kernels::cpu
