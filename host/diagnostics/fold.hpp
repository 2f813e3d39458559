// Sums and extremes over a field.
#pragma once

#include <array>
#include <cstdint>
#include <functional>

namespace compacton {

/// Folds in a fixed order, with independent partial results that keep the pipeline full.
template <class Term, class Join = std::plus<>>
double fold(std::int64_t count, Term term, Join join = {}, double start = 0) {
  std::array<double, 8> partial{};
  partial.fill(start);
  const std::int64_t whole = count / 8 * 8;
  for (std::int64_t m = 0; m < whole; m += 8) {
    for (int k = 0; k < 8; ++k) partial[k] = join(partial[k], term(m + k));
  }
  for (std::int64_t m = whole; m < count; ++m) start = join(start, term(m));
  for (const double value : partial) start = join(start, value);
  return start;
}

/// Of terms that are not negative.
template <class Term>
double largest_of(std::int64_t count, Term term) {
  return fold(count, term, [](double a, double b) { return a > b ? a : b; });
}

}  // namespace compacton
