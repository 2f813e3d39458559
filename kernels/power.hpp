// The lower power q(v) = flux(v) / v. It gives the flux as q v and its slope as p q, so one
// evaluation serves both. The library's pow is neither vectorised nor the same on every platform.
#pragma once

#include "kernels/coefficients.hpp"
#include "kernels/lane.hpp"

namespace compacton::kernels {

/// log2(m) for m within a factor sqrt(2) of 1, from the series of atanh.
template <class Lane>
COMPACTON_INLINE Lane log2_near_one(Lane m) {
  constexpr double scale = 2.8853900817779268;  // 2 / ln 2
  const Lane s = (m - 1.0) / (m + 1.0);
  const Lane s2 = s * s;
  const Lane s4 = s2 * s2;
  const Lane s8 = s4 * s4;
  // Terms are paired (Estrin's scheme) because one long chain would leave the pipeline idle.
  const Lane low =
      mul_add(s4, mul_add(s2, scale / 9, scale / 7), mul_add(s2, scale / 5, scale / 3));
  const Lane high =
      mul_add(s4, mul_add(s2, scale / 17, scale / 15), mul_add(s2, scale / 13, scale / 11));
  return s * mul_add(s2, mul_add(s8, mul_add(s8, scale / 19, high), low), scale);
}

/// exp(r) for |r| <= ln(2) / 2.
template <class Lane>
COMPACTON_INLINE Lane exp_near_zero(Lane r) {
  const Lane r2 = r * r;
  const Lane r4 = r2 * r2;
  const Lane low = mul_add(r2, mul_add(r, 1.0 / 24, 1.0 / 6), mul_add(r, 0.5, 1.0));
  const Lane middle =
      mul_add(r2, mul_add(r, 1.0 / 40320, 1.0 / 5040), mul_add(r, 1.0 / 720, 1.0 / 120));
  const Lane high = mul_add(r2, mul_add(r, 1.0 / 479001600, 1.0 / 39916800),
                            mul_add(r, 1.0 / 3628800, 1.0 / 362880));
  return mul_add(r, mul_add(r4, mul_add(r4, high, middle), low), 1.0);
}

inline constexpr std::uint64_t root_half = 0x3fe6a09e667f3bcd;

/// The bits of |v| = 2^octave m, shifted so that they split at m = sqrt(1/2).
template <class Lane>
COMPACTON_INLINE auto shifted_bits(Lane v) {
  constexpr std::uint64_t one = 0x3ff0000000000000;
  return magnitude(v).bits() + (one - root_half);
}

/// The first half of `fractional_power`: exponent * log2(m).
template <class Lane>
COMPACTON_INLINE Lane start_power(Lane v, double exponent) {
  constexpr std::uint64_t fraction = 0x000fffffffffffff;
  return log2_near_one(Lane::from_bits((shifted_bits(v) & fraction) + root_half)) * exponent;
}

template <class Lane>
COMPACTON_INLINE Lane octave_of(Lane v) {
  constexpr std::uint64_t two_to_52 = 0x4330000000000000;
  return Lane::from_bits((shifted_bits(v) >> 52U) | two_to_52) - (0x1p52 + 1023);
}

template <class Lane>
COMPACTON_INLINE Lane finish_power(Lane v, double exponent, Lane within) {
  constexpr double rounder =
      0x1.8p52 + 1023;  // Adding it leaves a biased exponent in the low bits.
  constexpr double ln2 = 0.6931471805599453;

  const Lane octave = octave_of(v);
  const Lane biased = mul_add(octave, exponent, within) + rounder;
  const Lane rest = mul_add(octave, exponent, rounder - biased) + within;
  const Lane clamped = smaller(larger(biased, rounder - 1022), rounder + 1023);
  return exp_near_zero(rest * ln2) * Lane::from_bits(clamped.bits() << 52U);
}

/// |v|^exponent to a few units in the last place. Zero counts as the smallest normal number.
template <class Lane>
COMPACTON_INLINE Lane fractional_power(Lane v, double exponent) {
  return finish_power(v, exponent, start_power(v, exponent));
}

template <class Lane>
COMPACTON_INLINE Lane whole_lower_power(Lane v, Power power) {
  const Lane factor = power.kind == PowerKind::whole_odd ? magnitude(v) : v;
  Lane product = 1.0;
  for (int left = static_cast<int>(power.exponent); left > 1; --left) product = product * factor;
  return product;
}

template <class Lane>
COMPACTON_INLINE Lane lower_power(Lane v, Power power) {
  return power.kind == PowerKind::fractional ? fractional_power(v, power.exponent - 1)
                                             : whole_lower_power(v, power);
}

}  // namespace compacton::kernels
