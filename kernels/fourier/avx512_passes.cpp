#include "kernels/fourier/lane_passes.hpp"

namespace compacton::kernels::fourier {

constinit const Passes avx512_passes = passes_of<cpu::SimdLane<8>>();

}  // namespace compacton::kernels::fourier
