#include "host/solve/linear_system.hpp"

#include <algorithm>
#include <cmath>

namespace compacton {

void add_product(const Linearisation& system, double by_value, double by_rate,
                 std::span<const double> values, std::span<double> sum) {
  for (const Linearisation::Entry& one : system.entries)
    sum[one.row] += (by_value * one.by_value + by_rate * one.by_rate) * values[one.column];
}

std::vector<bool> constraint_rows(const Linearisation& system) {
  std::vector<bool> rows(system.residuals.size(), true);
  for (const Linearisation::Entry& one : system.entries) {
    if (one.by_rate != 0) rows[one.row] = false;
  }
  return rows;
}

Linearisation with_complex_entries(
    const Linearisation& system,
    const std::function<std::array<std::complex<double>, 2>(const Linearisation::Entry&)>&
        complex_entry) {
  const std::int64_t size = std::ssize(system.residuals);
  Linearisation both{system.points, std::vector<double>(2 * size), {}};
  both.entries.reserve(4 * system.entries.size());
  for (const Linearisation::Entry& one : system.entries) {
    const auto [k, m] = complex_entry(one);
    for (const std::int64_t part : {std::int64_t{0}, size}) {
      both.entries.push_back({one.row + part, one.column + part, k.real(), m.real()});
      const double sign = part == 0 ? -1 : 1;
      if (k.imag() != 0 || m.imag() != 0)
        both.entries.push_back(
            {one.row + part, one.column + size - part, sign * k.imag(), sign * m.imag()});
    }
  }
  return both;
}

Linearisation twisted(const Linearisation& system, double twist) {
  return with_complex_entries(system, [&](const Linearisation::Entry& one) {
    const std::complex<double> phase =
        std::polar(1.0, twist * std::remainder(static_cast<double>(one.column - one.row),
                                               static_cast<double>(system.points)));
    return std::array{one.by_value * phase, one.by_rate * phase};
  });
}

BandFactors::BandFactors(const Linearisation& system, double by_value, double by_rate)
    : points_(system.points),
      fields_(std::ssize(system.residuals) / points_),
      matrix_(points_ * fields_, reach_of(system)),
      unknowns_(points_ * fields_) {
  const std::vector<bool> is_constraint = constraint_rows(system);
  for (const Linearisation::Entry& one : system.entries)
    matrix_.add(
        interleaved(one.row), interleaved(one.column),
        is_constraint[one.row] ? one.by_value : by_value * one.by_value + by_rate * one.by_rate);
  is_regular_ = matrix_.factorise();
}

int BandFactors::reach_of(const Linearisation& system) const {
  std::int64_t reach = 1;
  for (const Linearisation::Entry& one : system.entries) {
    const std::int64_t apart = std::abs(interleaved(one.row) - interleaved(one.column));
    reach = std::max(reach, std::min(apart, points_ * fields_ - apart));
  }
  return static_cast<int>(reach);
}

void BandFactors::solve(std::span<double> values, Side side) {
  if (!is_regular_) {
    std::ranges::fill(values, std::nan(""));
    return;
  }
  for (std::int64_t f = 0; f < fields_; ++f) {
    for (std::int64_t m = 0; m < points_; ++m) unknowns_[m * fields_ + f] = values[f * points_ + m];
  }
  matrix_.solve(unknowns_, side);
  for (std::int64_t f = 0; f < fields_; ++f) {
    for (std::int64_t m = 0; m < points_; ++m) values[f * points_ + m] = unknowns_[m * fields_ + f];
  }
}

}  // namespace compacton
