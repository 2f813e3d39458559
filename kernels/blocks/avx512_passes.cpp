#include "kernels/blocks/lane_passes.hpp"

namespace compacton::kernels::blocks {

constinit const Passes avx512_passes = passes_of<cpu::SimdLane<8>>();

}  // namespace compacton::kernels::blocks
