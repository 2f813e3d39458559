// Sums and extremes over a field.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <span>

#include "kernels/cpu/cpu_backend.hpp"

namespace compacton {

#if defined(__x86_64__)
template <class Loop>
[[gnu::target("avx2"), gnu::flatten]] auto with_avx2(const Loop& loop) {
  return loop();
}
#endif

/// Calls `loop`, built for AVX2 if this thread may use that. Folds keep their order, so the bits
/// stay.
template <class Loop>
auto vectorised(const Loop& loop) {
#if defined(__x86_64__)
  if (kernels::cpu::instructions_in_use() != InstructionSet::portable) return with_avx2(loop);
#endif
  return loop();
}

/// Folds in a fixed order, with independent partial results that keep the pipeline full.
template <class Term, class Join = std::plus<>>
double fold(std::int64_t count, Term term, Join join = {}, double start = 0) {
  std::array<double, 8> partial{};
  partial.fill(start);
  const std::int64_t whole = count / 8 * 8;
  for (std::int64_t m = 0; m < whole; m += 8) {
    // Left as a loop, this is what GCC vectorises. Unrolled, it shuffles across iterations.
#pragma GCC unroll 2
    for (int k = 0; k < 8; ++k) partial[k] = join(partial[k], term(m + k));
  }
  for (std::int64_t m = whole; m < count; ++m) start = join(start, term(m));
  for (const double value : partial) start = join(start, value);
  return start;
}

inline double sum_of(std::span<const double> values) {
  return vectorised(
      [=] { return fold(std::ssize(values), [=](std::int64_t m) { return values[m]; }); });
}

inline double dot(const double* a, const double* b, std::int64_t count) {
  return vectorised([=] { return fold(count, [=](std::int64_t m) { return a[m] * b[m]; }); });
}

/// Of terms that are not negative.
template <class Term>
double largest_of(std::int64_t count, Term term) {
  return fold(count, term, [](double a, double b) { return a > b ? a : b; });
}

/// The first of the terms from `first` on that reaches `level`, or else `end`.
template <class Term>
std::int64_t first_reaching(std::int64_t first, std::int64_t end, Term term, double level) {
  constexpr std::int64_t block = 64;
  while (first + block <= end &&
         largest_of(block, [&](std::int64_t k) { return term(first + k); }) < level)
    first += block;
  while (first < end && term(first) < level) ++first;
  return first;
}

}  // namespace compacton
