#include "kernels/blocks/lane_passes.hpp"

namespace compacton::kernels::blocks {

constinit const Passes avx2_passes = passes_of<cpu::SimdLane<4>>();

}  // namespace compacton::kernels::blocks
