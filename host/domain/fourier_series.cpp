#include "host/domain/fourier_series.hpp"

#include <algorithm>

#include "kernels/cpu/cpu_backend.hpp"
#include "kernels/fourier/transform.hpp"

namespace compacton {
namespace {

struct TransformRoom {
  std::shared_ptr<const kernels::fourier::Transform> transform;
  const kernels::fourier::Passes& passes =
      kernels::fourier::passes_for(kernels::cpu::instructions_in_use());
  kernels::fourier::Buffer room{static_cast<std::size_t>(
      transform->field_size() + transform->spectrum_size() + transform->work_size())};
  double* field = room.data();
  double* spectrum = field + transform->field_size();
  double* work = spectrum + transform->spectrum_size();
};

}  // namespace

std::vector<std::complex<double>> fourier_series(std::span<const double> u) {
  const TransformRoom own{kernels::fourier::Transform::of(std::ssize(u))};
  std::ranges::copy(u, own.field);
  own.transform->forward(own.passes, own.field, own.spectrum, own.work);
  std::vector<std::complex<double>> series(u.size() / 2 + 1);
  own.transform->for_each_mode([&](std::ptrdiff_t at, std::int64_t j) {
    const double imaginary = own.spectrum[at + kernels::fourier::row_size];
    series[std::abs(j)] = {own.spectrum[at], j < 0 ? -imaginary : imaginary};
  });
  return series;
}

std::vector<double> sum_of_series(std::span<const std::complex<double>> series,
                                  std::int64_t points) {
  const TransformRoom own{kernels::fourier::Transform::of(points)};
  own.transform->for_each_mode([&](std::ptrdiff_t at, std::int64_t j) {
    if (std::abs(j) >= std::ssize(series)) return;
    own.spectrum[at] = series[std::abs(j)].real();
    own.spectrum[at + kernels::fourier::row_size] = (j < 0 ? -1 : 1) * series[std::abs(j)].imag();
  });
  own.transform->inverse(own.passes, own.spectrum, own.field, own.work);
  return {own.field, own.field + points};
}

double size_of_short_waves(std::span<const double> u, double share) {
  const std::vector<std::complex<double>> series = fourier_series(u);
  double sum = 0;
  for (auto j = static_cast<std::size_t>(share * static_cast<double>(series.size()));
       j < series.size(); ++j)
    sum += 2 * std::sqrt(std::norm(series[j]));
  return sum;
}

}  // namespace compacton
