// A lane holds one number of each stretch that is swept together: a SIMD register on the CPU, one
// double in a GPU thread. The sweeps use only the operations of ScalarLane, and fuse a multiply
// and an add only where they say so, which makes every lane type round alike.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>

// Forced inlining also keeps code built for one instruction set out of the others' callers.
#ifdef __CUDACC__
#define COMPACTON_INLINE __host__ __device__ __forceinline__
#elif defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define COMPACTON_INLINE inline  // Instrumenting every inlined copy takes minutes.
#else
#define COMPACTON_INLINE inline __attribute__((always_inline))
#endif

// Before a loop that would only grow if it were unrolled, and not fit a GPU's registers.
#ifdef __CUDA_ARCH__
#define COMPACTON_ROW_BY_ROW _Pragma("unroll 1")
#elif defined(__CUDACC__)
#define COMPACTON_ROW_BY_ROW
#else
#define COMPACTON_ROW_BY_ROW _Pragma("GCC unroll 1")
#endif

// Before a loop that is so short that a CPU would feel the counting of its rows.
#ifdef __CUDACC__
#define COMPACTON_TWO_ROWS COMPACTON_ROW_BY_ROW
#else
#define COMPACTON_TWO_ROWS _Pragma("GCC unroll 2")
#endif

// For a pass over a stretch. Compiled on its own, it has all the registers to itself.
#ifdef __CUDACC__
#define COMPACTON_PASS __host__ __device__ __noinline__
#else
#define COMPACTON_PASS __attribute__((noinline, flatten))
#endif

// For code that directs passes, on either kind of processor. A GPU keeps one copy of it.
#ifdef __CUDACC__
#define COMPACTON_SHARED __host__ __device__ __noinline__
#else
#define COMPACTON_SHARED
#endif

namespace compacton::kernels {

/// A value of the time loop that a GPU keeps in memory, to leave the registers to the sweeps.
#ifdef __CUDA_ARCH__
template <class Value>
using InMemory = volatile Value;
#else
template <class Value>
using InMemory = Value;
#endif

/// Tells nvcc that a pointer is to global memory. Otherwise each access must find its space.
template <class Item>
COMPACTON_INLINE Item* in_global_memory(Item* pointer) {
#ifdef __CUDA_ARCH__
  __builtin_assume(__isGlobal(pointer));
#endif
  return pointer;
}

/// One stretch, whose successive rows lie `Stride` doubles apart.
template <int Stride>
struct ScalarLane {
  using Bits = std::uint64_t;
  static constexpr int stride = Stride;

  double value;

  ScalarLane() = default;
  COMPACTON_INLINE ScalarLane(double number) : value(number) {}

  COMPACTON_INLINE static ScalarLane load(const double* source) {
    return *in_global_memory(source);
  }
  COMPACTON_INLINE void store(double* target) const { *in_global_memory(target) = value; }

  COMPACTON_INLINE Bits bits() const {
    Bits result = 0;
    std::memcpy(&result, &value, sizeof result);
    return result;
  }
  COMPACTON_INLINE static ScalarLane from_bits(Bits bits) {
    double result = 0;
    std::memcpy(&result, &bits, sizeof result);
    return result;
  }

  COMPACTON_INLINE Bits upper_bits_times(std::uint32_t factor) const {
    return (bits() >> 32U) * factor;
  }

  COMPACTON_INLINE double worst() const { return value; }
  COMPACTON_INLINE bool any() const { return value > 0; }

  using Self = ScalarLane;
  COMPACTON_INLINE friend Self operator+(Self a, Self b) { return a.value + b.value; }
  COMPACTON_INLINE friend Self operator-(Self a, Self b) { return a.value - b.value; }
  COMPACTON_INLINE friend Self operator*(Self a, Self b) { return a.value * b.value; }
  COMPACTON_INLINE friend Self operator/(Self a, Self b) { return a.value / b.value; }
  COMPACTON_INLINE friend Self operator-(Self a) { return -a.value; }
  COMPACTON_INLINE friend Self mul_add(Self a, Self b, Self c) {
    return ::fma(a.value, b.value, c.value);
  }
  COMPACTON_INLINE friend Self magnitude(Self a) { return ::fabs(a.value); }
  COMPACTON_INLINE friend Self square_root(Self a) { return ::sqrt(a.value); }
  COMPACTON_INLINE friend Self larger(Self a, Self b) { return a.value > b.value ? a : b; }
  COMPACTON_INLINE friend Self larger_bits(Self a, Self b) { return a.bits() > b.bits() ? a : b; }
  COMPACTON_INLINE friend Self smaller(Self a, Self b) { return a.value < b.value ? a : b; }
  COMPACTON_INLINE friend Self where(Self flag, Self set, Self clear) {
    return flag.value != 0 ? set : clear;
  }
};

template <class Lane>
inline constexpr bool is_scalar_lane = std::is_same_v<Lane, ScalarLane<Lane::stride>>;

/// One array of the stretches in a lane, indexed by row. Its rows are `Spacing` lanes apart.
template <class Lane, int Spacing = 1>
struct Column {
  double* row_zero;

  COMPACTON_INLINE double* at(std::ptrdiff_t row) const {
    return row_zero + row * (Spacing * Lane::stride);
  }
  COMPACTON_INLINE Lane operator[](std::ptrdiff_t row) const { return Lane::load(at(row)); }
  COMPACTON_INLINE void set(std::ptrdiff_t row, Lane value) const { value.store(at(row)); }
};

template <class Lane, std::size_t Size>
COMPACTON_INLINE std::array<Lane, Size> in_lanes(const std::array<double, Size>& numbers) {
  std::array<Lane, Size> lanes{};
  for (std::size_t k = 0; k < Size; ++k) lanes[k] = numbers[k];
  return lanes;
}

/// A max norm from the upper halves of the numbers. Compared as integers, they cost less than
/// doubles do, and NaN is the largest instead of being forgotten.
template <class Lane>
class UpperNorm {
 public:
  COMPACTON_INLINE void add(Lane value) {
    largest_ = larger_bits(largest_, Lane::from_bits(value.bits() & 0x7fffffff00000000U));
  }

  /// Too large by at most a millionth, and NaN if anything was not finite.
  COMPACTON_INLINE double bound() const {
    const ScalarLane<1> largest = largest_.worst();
    return largest.value == 0 ? 0 : ScalarLane<1>::from_bits(largest.bits() | 0xffffffffU).value;
  }

 private:
  Lane largest_ = 0.0;
};

/// Unrolled to a stencil's width, a loop hands values on by renaming.
/// Where a fused multiply-add is a call, or on a GPU, that gains nothing.
template <class Visit>
COMPACTON_INLINE void for_rows_in_fives(std::ptrdiff_t first, std::ptrdiff_t end, Visit visit) {
  std::ptrdiff_t i = first;
#if (defined(__AVX2__) || defined(__aarch64__)) && !defined(__CUDA_ARCH__)
  for (const std::ptrdiff_t last = end - 4; i < last; i += 5) {
    visit(i);
    visit(i + 1);
    visit(i + 2);
    visit(i + 3);
    visit(i + 4);
  }
  COMPACTON_ROW_BY_ROW
#endif
  for (; i < end; ++i) visit(i);
}

/// The larger of two norms, or NaN if either is.
COMPACTON_INLINE double worse(double a, double b) {
  return a > b || a != a ? a : b;
}

}  // namespace compacton::kernels
