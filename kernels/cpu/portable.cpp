#include "kernels/cpu/lane_kernels.hpp"

namespace compacton::kernels::cpu {

constinit const KernelSet portable_kernels = kernels_of<SimdLane<2>>();

}  // namespace compacton::kernels::cpu
