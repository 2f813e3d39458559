// Elementary functions of a lane, to a few units in the last place. A library's are neither
// vectorised nor the same on every platform.
#pragma once

#include "kernels/power.hpp"

namespace compacton::kernels {

inline constexpr std::uint64_t sign_mask = std::uint64_t{1} << 63U;
inline constexpr double whole_rounder =
    0x1.8p52;  // Adding it leaves a whole number in the low bits.

/// 1 or -1, also for a zero.
template <class Lane>
COMPACTON_INLINE Lane sign_of(Lane a) {
  return Lane::from_bits((a.bits() & sign_mask) | Lane(1.0).bits());
}

template <class Lane>
COMPACTON_INLINE Lane step_of(Lane a) {
  return where(larger(a, 0.0), Lane(1.0), Lane(0.0));
}

template <class Lane>
COMPACTON_INLINE Lane floor_of(Lane a) {
  const Lane nearest = a + whole_rounder - whole_rounder;
  return nearest - step_of(nearest - a);
}

/// It stops short of overflow and of denormal numbers.
template <class Lane>
COMPACTON_INLINE Lane exp_of(Lane a) {
  constexpr double ln2 = 0.6931471805599453;
  constexpr double rest_of_ln2 = 2.3190468138462996e-17;
  const Lane bounded = smaller(larger(a, -700.0), 700.0);
  const Lane biased = mul_add(bounded, 1 / ln2, whole_rounder + 1023);
  const Lane octave = biased - (whole_rounder + 1023);
  return exp_near_zero(mul_add(octave, -rest_of_ln2, mul_add(octave, -ln2, bounded))) *
         Lane::from_bits(biased.bits() << 52U);
}

/// Of |a|. Zero counts as the smallest normal number.
template <class Lane>
COMPACTON_INLINE Lane log_of(Lane a) {
  constexpr double ln2 = 0.6931471805599453;
  const Lane size = larger(magnitude(a), 0x1p-1022);
  return mul_add(octave_of(size), ln2, start_power(size, ln2));
}

/// sin(a + quarter_turns pi / 2), for 0 or 1 of them.
template <class Lane>
COMPACTON_INLINE Lane sine_of(Lane a, double quarter_turns) {
  constexpr double pi = 3.141592653589793;
  constexpr double rest_of_pi = 1.2246467991473532e-16;
  const Lane half_turns = mul_add(a, 1 / pi, quarter_turns / 2) + whole_rounder;
  const Lane taken = half_turns - whole_rounder - quarter_turns / 2;
  const Lane r = mul_add(taken, -rest_of_pi, mul_add(taken, -pi, a));
  const Lane r2 = r * r;
  const Lane r4 = r2 * r2;
  const auto pair = [&](double factorial, double next) {
    return mul_add(r2, 1 / (factorial * next), -1 / factorial);
  };
  const Lane high =
      mul_add(r4, mul_add(r4, pair(121645100408832000.0, 420), pair(1307674368000.0, 272)),
              pair(39916800.0, 156));
  const Lane sine = mul_add(r * r2, mul_add(r4, mul_add(r4, high, pair(5040, 72)), pair(6, 20)), r);
  return Lane::from_bits(sine.bits() ^ (half_turns.bits() << 63U));
}

/// The angle is halved three times, and then Gregory's series is short.
template <class Lane>
COMPACTON_INLINE Lane atan_of(Lane a) {
  Lane r = smaller(larger(a, -1e150), 1e150);
  COMPACTON_ROW_BY_ROW
  for (int halving = 0; halving < 3; ++halving) r = r / (square_root(mul_add(r, r, 1.0)) + 1.0);
  Lane sum = 0.0;
  COMPACTON_ROW_BY_ROW
  for (int odd = 23; odd > 0; odd -= 2) sum = mul_add(sum, -(r * r), 1.0 / odd);
  return r * sum * 8.0;
}

/// A series whose terms are all positive. It is slow, but mostly serves functions of x alone.
template <class Lane>
COMPACTON_INLINE Lane erf_of(Lane a) {
  constexpr double two_over_root_pi = 1.1283791670955126;
  const Lane r = smaller(larger(a, -6.0), 6.0);
  Lane sum = 1.0;
  COMPACTON_ROW_BY_ROW
  for (int odd = 221; odd > 1; odd -= 2) sum = mul_add(sum, r * r * (2.0 / odd), 1.0);
  return r * sum * exp_of(-(r * r)) * two_over_root_pi;
}

}  // namespace compacton::kernels
