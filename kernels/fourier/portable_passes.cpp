#include "kernels/fourier/lane_passes.hpp"

namespace compacton::kernels::fourier {

constinit const Passes portable_passes = passes_of<cpu::SimdLane<2>>();

}  // namespace compacton::kernels::fourier
