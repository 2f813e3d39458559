#include "kernels/fourier/lane_passes.hpp"

namespace compacton::kernels::fourier {

constinit const Passes avx2_passes = passes_of<cpu::SimdLane<4>>();

}  // namespace compacton::kernels::fourier
