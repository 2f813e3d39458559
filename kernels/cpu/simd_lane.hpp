// A lane of `Width` stretches in one SIMD register, on the compiler's vector extensions.
#pragma once

#if defined(__AVX2__)
#include <immintrin.h>
#endif

#include <cstdint>

#include "kernels/lane.hpp"

namespace compacton::kernels::cpu {

template <int Width>
struct Register;

template <>
struct Register<2> {
  using Doubles = double __attribute__((vector_size(16)));
  using Bits = std::uint64_t __attribute__((vector_size(16)));
  using Words = std::int32_t __attribute__((vector_size(16)));
  COMPACTON_INLINE static Doubles fused(Doubles a, Doubles b, Doubles c) {
    return Doubles{::fma(a[0], b[0], c[0]), ::fma(a[1], b[1], c[1])};
  }
  COMPACTON_INLINE static Doubles larger(Doubles a, Doubles b) { return a > b ? a : b; }
  COMPACTON_INLINE static Doubles smaller(Doubles a, Doubles b) { return a < b ? a : b; }
};

#if defined(__AVX2__)
template <>
struct Register<4> {
  using Doubles = double __attribute__((vector_size(32)));
  using Bits = std::uint64_t __attribute__((vector_size(32)));
  using Words = std::int32_t __attribute__((vector_size(32)));
  COMPACTON_INLINE static Doubles fused(Doubles a, Doubles b, Doubles c) {
    return _mm256_fmadd_pd(a, b, c);
  }
  COMPACTON_INLINE static Doubles larger(Doubles a, Doubles b) { return _mm256_max_pd(a, b); }
  COMPACTON_INLINE static Doubles smaller(Doubles a, Doubles b) { return _mm256_min_pd(a, b); }
};
#endif

#if defined(__AVX512F__)
template <>
struct Register<8> {
  using Doubles = double __attribute__((vector_size(64)));
  using Bits = std::uint64_t __attribute__((vector_size(64)));
  using Words = std::int32_t __attribute__((vector_size(64)));
  COMPACTON_INLINE static Doubles fused(Doubles a, Doubles b, Doubles c) {
    return _mm512_fmadd_pd(a, b, c);
  }
  // The unmasked forms trip GCC 12's warning about uninitialised values.
  COMPACTON_INLINE static Doubles larger(Doubles a, Doubles b) {
    return _mm512_maskz_max_pd(0xff, a, b);
  }
  COMPACTON_INLINE static Doubles smaller(Doubles a, Doubles b) {
    return _mm512_maskz_min_pd(0xff, a, b);
  }
};
#endif

template <int Width, class Ops = Register<Width>>
struct SimdLane {
  using Doubles = typename Ops::Doubles;
  using Bits = typename Ops::Bits;
  static constexpr int stride = Width;

  Doubles value;

  SimdLane() = default;
  COMPACTON_INLINE SimdLane(Doubles numbers) : value(numbers) {}
  COMPACTON_INLINE SimdLane(double number) : value(number - Doubles{}) {}

  COMPACTON_INLINE static SimdLane load(const double* source) {
    Doubles numbers;
    std::memcpy(&numbers, source, sizeof numbers);
    return numbers;
  }
  COMPACTON_INLINE void store(double* target) const {
    const Doubles numbers = value;
    std::memcpy(target, &numbers, sizeof numbers);
  }

  COMPACTON_INLINE Bits bits() const { return reinterpret_cast<Bits>(value); }
  COMPACTON_INLINE static SimdLane from_bits(Bits bits) { return reinterpret_cast<Doubles>(bits); }

  COMPACTON_INLINE Bits upper_bits_times(std::uint32_t factor) const {
    const Bits upper = bits() >> 32U;
    // GCC does not see that one short multiplication would do.
#if defined(__AVX2__)
    if constexpr (Width == 4) {
      return reinterpret_cast<Bits>(
          _mm256_mul_epu32(reinterpret_cast<__m256i>(upper), _mm256_set1_epi64x(factor)));
    }
#endif
#if defined(__AVX512F__)
    if constexpr (Width == 8) {
      return reinterpret_cast<Bits>(_mm512_maskz_mul_epu32(0xff, reinterpret_cast<__m512i>(upper),
                                                           _mm512_set1_epi64(factor)));
    }
#endif
    return upper * factor;
  }

  /// Whether any of these non-negative numbers is not zero.
  COMPACTON_INLINE bool any() const {
#if defined(__AVX2__)
    if constexpr (Width == 4)
      return _mm256_movemask_pd(_mm256_cmp_pd(value, Doubles{}, _CMP_GT_OQ)) != 0;
#endif
#if defined(__AVX512F__)
    if constexpr (Width == 8) return _mm512_cmp_pd_mask(value, Doubles{}, _CMP_GT_OQ) != 0;
#endif
    return worst() > 0;
  }

  /// The largest of non-negative numbers, or NaN if one is.
  COMPACTON_INLINE double worst() const {
    double largest = value[0];
    double sum = value[0];
    for (int lane = 1; lane < Width; ++lane) {
      largest = value[lane] > largest ? value[lane] : largest;
      sum += value[lane];
    }
    return sum >= 0 ? largest : sum;
  }

  using Self = SimdLane;
  COMPACTON_INLINE friend Self operator+(Self a, Self b) {
    return a.value + b.value;
  }
  COMPACTON_INLINE friend Self operator-(Self a, Self b) {
    return a.value - b.value;
  }
  COMPACTON_INLINE friend Self operator*(Self a, Self b) {
    return a.value * b.value;
  }
  COMPACTON_INLINE friend Self operator/(Self a, Self b) {
    return a.value / b.value;
  }
  COMPACTON_INLINE friend Self operator-(Self a) {
    return -a.value;
  }
  COMPACTON_INLINE friend Self mul_add(Self a, Self b, Self c) {
    return Ops::fused(a.value, b.value, c.value);
  }
  COMPACTON_INLINE friend Self magnitude(Self a) {
    return from_bits(a.bits() & 0x7fffffffffffffffU);
  }
  COMPACTON_INLINE friend Self square_root(Self a) {
    for (int lane = 0; lane < Width; ++lane) a.value[lane] = __builtin_sqrt(a.value[lane]);
    return a;
  }
  COMPACTON_INLINE friend Self larger(Self a, Self b) {
    return Ops::larger(a.value, b.value);
  }
  /// For numbers without a sign, whose lower 32 bits are zero.
  COMPACTON_INLINE friend Self larger_bits(Self a, Self b) {
    const auto first = reinterpret_cast<typename Ops::Words>(a.value);
    const auto second = reinterpret_cast<typename Ops::Words>(b.value);
    return reinterpret_cast<Doubles>(first > second ? first : second);
  }
  COMPACTON_INLINE friend Self smaller(Self a, Self b) {
    return Ops::smaller(a.value, b.value);
  }
  COMPACTON_INLINE friend Self where(Self flag, Self set, Self clear) {
    return Doubles(flag.value != 0 ? set.value : clear.value);
  }
};

}  // namespace compacton::kernels::cpu
