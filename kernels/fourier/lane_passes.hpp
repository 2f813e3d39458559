// The passes of one lane type. Each instruction set's file compiles this.
#pragma once

#include <utility>

#include <tuple>
#include "kernels/cpu/simd_lane.hpp"
#include "kernels/fourier/passes.hpp"

namespace compacton::kernels::fourier {

template <int Count, class Visit>
COMPACTON_INLINE void unrolled(const Visit& visit) {
  [&]<int... Index>(std::integer_sequence<int, Index...>) {
    (visit(Index), ...);
  }
  (std::make_integer_sequence<int, Count>());
}

template <class Lane>
struct Complex {
  Lane re, im;

  COMPACTON_INLINE static Complex load(const double* row) {
    return {Lane::load(row), Lane::load(row + row_size)};
  }
  COMPACTON_INLINE void store(double* row) const {
    re.store(row);
    im.store(row + row_size);
  }
  COMPACTON_INLINE Complex operator+(Complex b) const { return {re + b.re, im + b.im}; }
  COMPACTON_INLINE Complex operator-(Complex b) const { return {re - b.re, im - b.im}; }
  COMPACTON_INLINE Complex times(Complex b) const {
    return {mul_add(-im, b.im, re * b.re), mul_add(re, b.im, im * b.re)};
  }
  COMPACTON_INLINE Complex times_conjugate(Complex b) const {
    return {mul_add(im, b.im, re * b.re), mul_add(-re, b.im, im * b.re)};
  }
  COMPACTON_INLINE Complex plus_i_times(Complex b) const { return {re - b.im, im + b.re}; }
  COMPACTON_INLINE Complex less_i_times(Complex b) const { return {re + b.im, im - b.re}; }
};

/// In place. `angles` holds cos and sin of 2 pi j / Radix.
template <int Radix, class Lane>
COMPACTON_INLINE void butterfly(std::array<Complex<Lane>, Radix>& a, const double* angles) {
  using Number = Complex<Lane>;
  if constexpr (Radix == 2) {
    a = {a[0] + a[1], a[0] - a[1]};
  } else if constexpr (Radix == 4) {
    const Number even = a[0] + a[2];
    const Number odd = a[1] + a[3];
    const Number first = a[0] - a[2];
    const Number second = a[1] - a[3];
    a = {even + odd, first.less_i_times(second), even - odd, first.plus_i_times(second)};
  } else {
    constexpr int pairs = Radix / 2;
    std::array<Number, pairs> sums;
    std::array<Number, pairs> differences;
    const Number centre = a[0];
    unrolled<pairs>([&](int j) {
      sums[j] = a[j + 1] + a[Radix - 1 - j];
      differences[j] = a[j + 1] - a[Radix - 1 - j];
      a[0] = a[0] + sums[j];
    });
    unrolled<pairs>([&](int k) {
      Number even = centre;
      Number odd{0.0, 0.0};
      unrolled<pairs>([&](int j) {
        const double* angle = angles + 2 * ((j + 1) * (k + 1) % Radix);
        even = {mul_add(sums[j].re, angle[0], even.re), mul_add(sums[j].im, angle[0], even.im)};
        odd = {mul_add(differences[j].re, angle[1], odd.re),
               mul_add(differences[j].im, angle[1], odd.im)};
      });
      a[k + 1] = even.less_i_times(odd);
      a[Radix - 1 - k] = even.plus_i_times(odd);
    });
  }
}

template <int Radix, class Lane>
COMPACTON_INLINE void down_rows_by(const RadixPass& pass, bool is_inverse, const double* from,
                                   double* to) {
  const std::ptrdiff_t re = is_inverse ? row_size : 0;
  const std::ptrdiff_t im = row_size - re;
  const std::ptrdiff_t stride = pass.stride * complex_row;
  const std::ptrdiff_t apart = pass.groups * stride;
  const auto group = [&](std::ptrdiff_t q, const auto& twiddled) {
    for (std::ptrdiff_t row = 0; row < stride; row += complex_row) {
      COMPACTON_ROW_BY_ROW
      for (std::ptrdiff_t at = row; at < row + row_size; at += Lane::stride) {
        const double* source = from + q * stride + at;
        double* target = to + Radix * q * stride + at;
        std::array<Complex<Lane>, Radix> a;
        unrolled<Radix>([&](int j) {
          a[j] = {Lane::load(source + j * apart + re), Lane::load(source + j * apart + im)};
        });
        butterfly<Radix>(a, pass.twiddles);
        unrolled<Radix>([&](int j) {
          const Complex<Lane> result = twiddled(a[j], j);
          result.re.store(target + j * stride + re);
          result.im.store(target + j * stride + im);
        });
      }
    }
  };
  group(0, [](Complex<Lane> value, int /*j*/) { return value; });
  for (std::ptrdiff_t q = 1; q < pass.groups; ++q) {
    const double* own = pass.twiddles + 2 * (Radix + (Radix - 1) * q - 1);
    group(q, [own](Complex<Lane> value, int j) {
      return j == 0 ? value : value.times_conjugate({own[2 * j], own[2 * j + 1]});
    });
  }
}

template <class Lane>
COMPACTON_PASS void down_rows(const RadixPass& pass, bool is_inverse, const double* from,
                              double* to) {
  switch (pass.radix) {
    case 2:
      return down_rows_by<2, Lane>(pass, is_inverse, from, to);
    case 3:
      return down_rows_by<3, Lane>(pass, is_inverse, from, to);
    case 4:
      return down_rows_by<4, Lane>(pass, is_inverse, from, to);
    case 5:
      return down_rows_by<5, Lane>(pass, is_inverse, from, to);
    default:
      return down_rows_by<7, Lane>(pass, is_inverse, from, to);
  }
}

/// Complex rows in registers. Their transforms leave the columns in bit-reversed order. Each stage
/// is taken in all of them before the next, since one row alone would wait for its own results.
template <class Lane, int Count>
class Rows {
 public:
  static constexpr int width = Lane::stride, parts = row_size / width;
  using Places = std::array<std::ptrdiff_t, Count>;
  std::array<Complex<Lane>, Count * parts> part;

  COMPACTON_INLINE Rows(const double* from, Places at) {
    each([&](int k) { part[k] = Complex<Lane>::load(from + place(at, k)); });
  }

  COMPACTON_INLINE void store(double* to, Places at) const {
    each([&](int k) { part[k].store(to + place(at, k)); });
  }

  COMPACTON_INLINE void forward(const double* twiddles, Places at) {
    each([&](int k) { part[k] = part[k].times(Complex<Lane>::load(twiddles + place(at, k))); });
    butterflies<4>();
    turn_by_eighths<false>();
    butterflies<2>();
    turn_by_quarter<false>();
    butterflies<1>();
  }

  COMPACTON_INLINE void backward(const double* twiddles, Places at) {
    butterflies<1>();
    turn_by_quarter<true>();
    butterflies<2>();
    turn_by_eighths<true>();
    butterflies<4>();
    each([&](int k) {
      part[k] = part[k].times_conjugate(Complex<Lane>::load(twiddles + place(at, k)));
    });
  }

 private:
  using Columns = std::make_integer_sequence<int, width>;
  using Doubles = typename Lane::Doubles;
  static constexpr double root = 0.70710678118654752440;
  static constexpr std::array<double, complex_row> eighths{1, 1, 1, 1, 1, root,  0,  -root,
                                                           0, 0, 0, 0, 0, -root, -1, -root};

  COMPACTON_INLINE static void each(const auto& visit) { unrolled<Count * parts>(visit); }
  COMPACTON_INLINE static std::ptrdiff_t place(Places at, int k) {
    return at[k / parts] + k % parts * width;
  }

  template <bool IsBack>
  COMPACTON_INLINE void turn_by_eighths() {
    each([&](int k) {
      if ((k % parts + 1) * width <= 4) return;
      const auto factor = Complex<Lane>::load(eighths.data() + k % parts * width);
      part[k] = IsBack ? part[k].times_conjugate(factor) : part[k].times(factor);
    });
  }

  /// Every fourth column, by -i or back.
  template <bool IsBack>
  COMPACTON_INLINE void turn_by_quarter() {
    const auto blended =
        []<int... Column>(Lane kept, Lane turned, std::integer_sequence<int, Column...>) {
      constexpr typename Lane::Bits turns{(Column % 4 == std::min(4, width) - 1 ? 1U : 0U)...};
      return Doubles(turns != 0 ? turned.value : kept.value);
    };
    each([&](int k) {
      if ((k + 1) * width % 4 != 0) return;
      const auto [re, im] = part[k];
      part[k] = {blended(re, IsBack ? -im : im, Columns()),
                 blended(im, IsBack ? re : -re, Columns())};
    });
  }

  /// Columns that are so far apart become their sum and their difference.
  template <int Apart>
  COMPACTON_INLINE void butterflies() {
    if constexpr (Apart >= width) {
      each([&](int k) {
        const int other = k ^ (Apart / width);
        if (other > k)
          std::tie(part[k], part[other]) = std::pair(part[k] + part[other], part[k] - part[other]);
      });
    } else {
      const auto crossed = []<int... Column>(Lane own, std::integer_sequence<int, Column...>) {
        const Doubles signs{((Column & Apart) != 0 ? -1.0 : 1.0)...};
#if defined(__AVX2__)
        // The compiler would choose a general permutation, which is slower.
        if constexpr (width == 4 && Apart == 2)
          return mul_add(own, signs, _mm256_permute2f128_pd(own.value, own.value, 1));
#endif
        return mul_add(own, signs, Doubles{own.value[Column ^ Apart]...});
      };
      each([&](int k) {
        part[k] = {crossed(part[k].re, Columns()), crossed(part[k].im, Columns())};
      });
    }
  }
};

/// The even and the odd real rows were transformed as one complex row. Rows k and count - k of that
/// give both transforms, which a butterfly then joins.
template <class Lane>
COMPACTON_PASS void unpack(const double* from, std::ptrdiff_t count, const double* halves,
                           const double* twiddles, double* spectrum) {
  using Pair = Rows<Lane, 2>;
  for (std::ptrdiff_t k = 0; 2 * k <= count; ++k) {
    const std::array at{k * complex_row, (count - k) * complex_row};
    Pair rows(from, {at[0], k == 0 ? 0 : at[1]});
    unrolled<Pair::parts>([&](int j) {
      const auto [a, b] = std::pair(rows.part[j], rows.part[Pair::parts + j]);
      const Complex<Lane> even{a.re + b.re, a.im - b.im};
      const Complex<Lane> odd = Complex<Lane>{a.im + b.im, b.re - a.re}.times_conjugate(
          {halves[2 * k], halves[2 * k + 1]});
      rows.part[j] = even + odd;
      rows.part[Pair::parts + j] = {even.re - odd.re, odd.im - even.im};
    });
    rows.forward(twiddles, at);
    rows.store(spectrum, at);
  }
}

template <class Lane>
COMPACTON_PASS void pack(const double* spectrum, std::ptrdiff_t count, const double* halves,
                         const double* twiddles, double* to) {
  using Pair = Rows<Lane, 2>;
  for (std::ptrdiff_t k = 0; 2 * k <= count; ++k) {
    const std::array at{k * complex_row, (count - k) * complex_row};
    Pair rows(spectrum, at);
    rows.backward(twiddles, at);
    if (k == 0) unrolled<2 * Pair::parts>([&](int j) { rows.part[j].im = 0.0; });
    unrolled<Pair::parts>([&](int j) {
      const auto [a, b] = std::pair(rows.part[j], rows.part[Pair::parts + j]);
      const Complex<Lane> even{a.re + b.re, a.im - b.im};
      const Complex<Lane> odd =
          Complex<Lane>{a.re - b.re, a.im + b.im}.times({halves[2 * k], halves[2 * k + 1]});
      rows.part[j] = even.plus_i_times(odd);
      rows.part[Pair::parts + j] = {even.re + odd.im, odd.re - even.im};
    });
    rows.store(to, at);  // Row `count` is spare.
  }
}

template <class Lane, bool IsBack>
COMPACTON_PASS void along_rows(const double* from, std::ptrdiff_t count, const double* twiddles,
                               double* to) {
  for (std::ptrdiff_t at = 0; at < count * complex_row; at += complex_row) {
    Rows<Lane, 1> row(from, {at});
    IsBack ? row.backward(twiddles, {at}) : row.forward(twiddles, {at});
    row.store(to, {at});
  }
}

/// `Count` rows at a time, whose sums do not wait for each other.
template <class Lane, int Count>
COMPACTON_INLINE void add_up_rows(Products products, double* target, std::ptrdiff_t first) {
  constexpr int parts = row_size / Lane::stride;
  std::array<Complex<Lane>, Count * parts> sums;
  const auto over_sums = [&](const auto& visit) {
    unrolled<Count * parts>(
        [&](int k) { visit(sums[k], first + k / parts * complex_row + k % parts * Lane::stride); });
  };
  over_sums([](Complex<Lane>& sum, std::ptrdiff_t /*at*/) { sum = {0.0, 0.0}; });
  const Product* next = products.first;
  unrolled<3>([&](int kind) {
    for (const Product* end = next + products.count[kind]; next != end; ++next) {
      over_sums([one = *next, kind](Complex<Lane>& sum, std::ptrdiff_t at) {
        const auto value = Complex<Lane>::load(one.values + at);
        if (kind != Product::imaginary) {
          const Lane factor = Lane::load(one.factors + at);
          sum = {mul_add(value.re, factor, sum.re), mul_add(value.im, factor, sum.im)};
        }
        if (kind != Product::real) {
          const Lane factor = Lane::load(one.factors + at + row_size);
          sum = {mul_add(-value.im, factor, sum.re), mul_add(value.re, factor, sum.im)};
        }
      });
    }
  });
  over_sums([target](const Complex<Lane>& sum, std::ptrdiff_t at) { sum.store(target + at); });
}

template <class Lane>
COMPACTON_PASS void add_up(Products products, double* target, std::ptrdiff_t rows) {
  constexpr int together = Lane::stride / 2;
  std::ptrdiff_t row = 0;
  for (; row + together <= rows; row += together)
    add_up_rows<Lane, together>(products, target, row * complex_row);
  for (; row < rows && together > 1; ++row)
    add_up_rows<Lane, 1>(products, target, row * complex_row);
}

template <class Lane>
constexpr Passes passes_of() {
  return {down_rows<Lane>,         unpack<Lane>,           pack<Lane>,
          along_rows<Lane, false>, along_rows<Lane, true>, add_up<Lane>};
}

}  // namespace compacton::kernels::fourier
