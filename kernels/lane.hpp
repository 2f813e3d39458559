// A lane holds one number of each stretch that is swept together: a SIMD register on the CPU, one
// double in a GPU thread. The sweeps use only the operations of ScalarLane, and fuse a multiply
// and an add only where they say so, which makes every lane type round alike.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>

// Forced inlining also keeps code built for one instruction set out of the others' callers.
#ifdef __CUDACC__
#define COMPACTON_INLINE __host__ __device__ __forceinline__
#elif defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define COMPACTON_INLINE inline  // Instrumenting every inlined copy takes minutes.
#else
#define COMPACTON_INLINE inline __attribute__((always_inline))
#endif

// Before the loops of the forward sweep. Unrolled, they would not fit a GPU's registers.
#ifdef __CUDA_ARCH__
#define COMPACTON_ROW_BY_ROW _Pragma("unroll 1")
#else
#define COMPACTON_ROW_BY_ROW
#endif

// For a large template over the lane, of which one copy serves every policy.
#ifdef __CUDACC__
#define COMPACTON_SHARED __host__ __device__ __noinline__
#else
#define COMPACTON_SHARED __attribute__((noinline, flatten))
#endif

namespace compacton::kernels {

/// A value of the time loop that a GPU keeps in memory, to leave the registers to the sweeps.
#ifdef __CUDA_ARCH__
template <class Value>
using Parked = volatile Value;
#else
template <class Value>
using Parked = Value;
#endif

/// One stretch, whose successive rows lie `Stride` doubles apart.
template <int Stride>
struct ScalarLane {
  using Bits = std::uint64_t;
  static constexpr int stride = Stride;

  double value;

  ScalarLane() = default;
  COMPACTON_INLINE ScalarLane(double number) : value(number) {}

  COMPACTON_INLINE static ScalarLane load(const double* source) { return *source; }
  COMPACTON_INLINE void store(double* target) const { *target = value; }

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
  COMPACTON_INLINE friend Self smaller(Self a, Self b) { return a.value < b.value ? a : b; }
  COMPACTON_INLINE friend Self where(Self flag, Self set, Self clear) {
    return flag.value != 0 ? set : clear;
  }
};

/// One array of the stretches in a lane, indexed by row.
template <class Lane>
struct Column {
  double* row_zero;

  COMPACTON_INLINE double* at(std::ptrdiff_t row) const { return row_zero + row * Lane::stride; }
  COMPACTON_INLINE Lane operator[](std::ptrdiff_t row) const { return Lane::load(at(row)); }
  COMPACTON_INLINE void set(std::ptrdiff_t row, Lane value) const { value.store(at(row)); }
};

/// The larger of two norms, or NaN if either is.
COMPACTON_INLINE double worse(double a, double b) {
  return a > b || a != a ? a : b;
}

}  // namespace compacton::kernels
