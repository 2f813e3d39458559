#include "kernels/blocks/lane_passes.hpp"

namespace compacton::kernels::blocks {

constinit const Passes portable_passes = passes_of<cpu::SimdLane<2>>();

}  // namespace compacton::kernels::blocks
