// Stands in for the vector kernels in a program that must not use them.
#include <cstdlib>

#include "kernels/blocks/passes.hpp"
#include "kernels/cpu/kernel_set.hpp"
#include "kernels/fourier/passes.hpp"

namespace compacton::kernels::cpu {
namespace {

constexpr KernelSet trap(int lane_width) {
  return {
      lane_width,
      [](const RingMemory&, const RunCoefficients&, Stop, Progress&) -> Arrival { std::abort(); },
      [](const RingMemory&) { std::abort(); },
      [](Power, const double*, double*, std::ptrdiff_t) { std::abort(); },
      [](const RingMemory&, const RunCoefficients&, const Operator&, double) { std::abort(); },
      [](const RingMemory&) { std::abort(); },
      [](const RingMemory&) { std::abort(); }};
}

}  // namespace

constinit const KernelSet avx2_kernels = trap(4);
constinit const KernelSet avx512_kernels = trap(8);

}  // namespace compacton::kernels::cpu

namespace compacton::kernels::blocks {

// Each of their passes is a null pointer.
constinit const Passes avx2_passes{};
constinit const Passes avx512_passes{};

}  // namespace compacton::kernels::blocks

namespace compacton::kernels::fourier {

constinit const Passes avx2_passes{};
constinit const Passes avx512_passes{};

}  // namespace compacton::kernels::fourier
