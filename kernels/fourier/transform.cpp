#include "kernels/fourier/transform.hpp"

#include <algorithm>
#include <map>
#include <mutex>
#include <numbers>

namespace compacton::kernels::fourier {
namespace {

constexpr std::array radices{4, 2, 3, 5, 7};

bool has_small_factors(std::int64_t count) {
  for (const int radix : radices) {
    while (count % radix == 0) count /= radix;
  }
  return count == 1;
}

/// exp(2 pi i j / count), exact at each quarter turn.
std::complex<double> root_of_unity(std::int64_t j, std::int64_t count) {
  j %= count;
  const std::int64_t quarters = (8 * j + count) / (2 * count);
  std::complex<double> root =
      std::polar(1.0, std::numbers::pi / 2 * static_cast<double>(4 * j - quarters * count) /
                          static_cast<double>(count));
  for (std::int64_t k = 0; k < quarters; ++k) root = {-root.imag(), root.real()};
  return root;
}

std::ptrdiff_t place_of(std::int64_t index) {
  return index / row_size * complex_row + index % row_size;
}

std::complex<double> read(const double* rows, std::int64_t index) {
  return {rows[place_of(index)], rows[place_of(index) + row_size]};
}

void write(std::complex<double> value, double* rows, std::int64_t index) {
  rows[place_of(index)] = value.real();
  rows[place_of(index) + row_size] = value.imag();
}

}  // namespace

bool is_fast_size(std::int64_t points) {
  return points > 0 && points % complex_row == 0 && has_small_factors(points);
}

std::int64_t next_fast_size(std::int64_t points, int direction) {
  while (!is_fast_size(points)) points += points < complex_row ? 1 : direction;
  return points;
}

std::shared_ptr<const Transform> Transform::of(std::int64_t points) {
  constexpr std::int64_t most_points_kept = 1 << 21;
  static std::mutex mutex;
  static std::map<std::int64_t, std::shared_ptr<const Transform>> kept;
  const std::scoped_lock lock(mutex);
  if (const auto found = kept.find(points); found != kept.end()) return found->second;
  std::int64_t total = 0;
  for (const auto& [size, transform] : kept) total += size;
  if (total > most_points_kept) kept.clear();
  return kept[points] = std::make_shared<const Transform>(points);
}

Transform::Transform(std::int64_t points)
    : points_(points),
      way_(is_fast_size(points)                                  ? Way::pairs
           : points % row_size == 0 && has_small_factors(points) ? Way::odd_rows
                                                                 : Way::chirp),
      length_(way_ == Way::pairs      ? points / complex_row
              : way_ == Way::odd_rows ? points / row_size
                                      : next_fast_size(4 * points) / complex_row),
      rows_(way_ == Way::chirp ? points / 2 / row_size + 1 : points / complex_row + 1),
      row_twiddles_((length_ + 1) * complex_row),
      scaled_twiddles_(spectrum_size()),
      kernel_(way_ == Way::chirp ? length_ * complex_row : 0) {
  plan_passes();
  const std::int64_t whole = way_ == Way::chirp ? length_ * row_size : points;
  const double scale = (way_ == Way::pairs ? 0.5 : 1) / static_cast<double>(points);
  for (std::int64_t row = 0; row < (way_ == Way::chirp ? length_ : rows_); ++row) {
    for (std::int64_t column = 0; column < row_size; ++column) {
      const std::complex<double> twiddle = std::conj(root_of_unity(row * column, whole));
      write(twiddle, row_twiddles_.data(), row * row_size + column);
      if (row < rows_) write(scale * twiddle, scaled_twiddles_.data(), row * row_size + column);
    }
  }
  for (std::int64_t k = 0; way_ == Way::pairs && 2 * k <= length_; ++k) {
    const std::complex<double> half = root_of_unity(k, 2 * length_);
    halves_.insert(halves_.end(), {half.real(), half.imag()});
  }
  if (way_ == Way::chirp) plan_chirp();
}

void Transform::plan_passes() {
  std::vector<std::size_t> starts;
  const auto add = [this](std::complex<double> root) {
    twiddles_.insert(twiddles_.end(), {root.real(), root.imag()});
  };
  std::ptrdiff_t left = length_;
  for (const int radix : radices) {
    for (; left % radix == 0; left /= radix) {
      passes_.push_back({radix, left / radix, length_ / left, nullptr});
      starts.push_back(twiddles_.size());
      for (int j = 0; j < radix; ++j) add(root_of_unity(j, radix));
      for (std::ptrdiff_t group = 0; group < left / radix; ++group) {
        for (int j = 1; j < radix; ++j) add(root_of_unity(group * j, left));
      }
    }
  }
  for (std::size_t k = 0; k < passes_.size(); ++k) passes_[k].twiddles = &twiddles_[starts[k]];
}

void Transform::plan_chirp() {
  const std::int64_t padded = length_ * row_size;
  const Buffer work(work_size());
  for (std::int64_t m = 0; m < points_; ++m) {
    const std::complex<double> turn = root_of_unity(m * m, 2 * points_);
    chirp_.push_back(std::conj(turn));
    for (const std::int64_t index : {m, (padded - m) % padded})
      write(turn / static_cast<double>(padded), work.data(), index);
  }
  portable_passes.along_rows(down_rows(portable_passes, false, work.data(), work.data()), length_,
                             row_twiddles_.data(), kernel_.data());
}

double* Transform::down_rows(const Passes& passes, bool is_inverse, const double* from,
                             double* work, double* target) const {
  double* const second = work + work_size() / 2;
  double* to = work;
  for (const RadixPass& pass : passes_) {
    to = target != nullptr && &pass == &passes_.back() ? target : from == work ? second : work;
    passes.down_rows(pass, is_inverse, from, to);
    from = to;
  }
  if (!passes_.empty()) return to;
  to = target != nullptr ? target : second;
  std::copy_n(from, complex_row, to);
  return to;
}

const double* Transform::convolved(const Passes& passes, double* work) const {
  passes.along_rows(down_rows(passes, false, work, work), length_, row_twiddles_.data(), work);
  const Product product{kernel_.data(), work};
  passes.add_up({&product, {0, 0, 1}}, work, length_);
  passes.back_along_rows(work, length_, row_twiddles_.data(), work);
  return down_rows(passes, true, work, work);
}

void Transform::forward(const Passes& passes, const double* field, double* spectrum,
                        double* work) const {
  if (way_ == Way::pairs)
    return passes.unpack(down_rows(passes, false, field, work), length_, halves_.data(),
                         scaled_twiddles_.data(), spectrum);
  std::fill_n(work, length_ * complex_row, 0.0);
  if (way_ == Way::odd_rows) {
    for (std::ptrdiff_t row = 0; row < length_; ++row)
      std::copy_n(field + row * row_size, row_size, work + row * complex_row);
    return passes.along_rows(down_rows(passes, false, work, work), rows_, scaled_twiddles_.data(),
                             spectrum);
  }
  const double scale = 1 / static_cast<double>(points_);
  for (std::int64_t m = 0; m < points_; ++m) write(scale * field[m] * chirp_[m], work, m);
  const double* sums = convolved(passes, work);
  for (std::int64_t j = 0; 2 * j <= points_; ++j) write(read(sums, j) * chirp_[j], spectrum, j);
}

void Transform::inverse(const Passes& passes, const double* spectrum, double* field,
                        double* work) const {
  if (way_ == Way::pairs) {
    passes.pack(spectrum, length_, halves_.data(), row_twiddles_.data(), work);
    down_rows(passes, true, work, work, field);
    return;
  }
  // The real part of the whole holds each wave and its conjugate, so all but a few count twice.
  std::fill_n(work, length_ * complex_row, 0.0);
  if (way_ == Way::odd_rows) {
    passes.back_along_rows(spectrum, rows_, row_twiddles_.data(), work);
    for (std::ptrdiff_t at = complex_row; at < spectrum_size(); ++at) work[at] *= 2;
    const double* sums = down_rows(passes, true, work, work);
    for (std::ptrdiff_t row = 0; row < length_; ++row)
      std::copy_n(sums + row * complex_row, row_size, field + row * row_size);
    return;
  }
  for (std::int64_t j = 0; 2 * j <= points_; ++j)
    write((j == 0 || 2 * j == points_ ? 1.0 : 2.0) * std::conj(read(spectrum, j)) * chirp_[j], work,
          j);
  const double* sums = convolved(passes, work);
  for (std::int64_t m = 0; m < points_; ++m) field[m] = (read(sums, m) * chirp_[m]).real();
}

}  // namespace compacton::kernels::fourier
