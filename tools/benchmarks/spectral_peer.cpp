// Cox and Matthews' ETDRK4 on FFTW, as a user of spectral methods would write it, for
//   u_t + a (u^2)_x + b (u^2)_xxx - c0 u_x - nu u_xx + dispersion u_xxx + mu u_xxxx = 0.
// It reads u as raw doubles, and writes the last u and then the seconds of its time loop.
#include <fftw3.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <complex>
#include <cstdio>
#include <cstdlib>
#include <numbers>
#include <vector>

namespace {

using Complex = std::complex<double>;
using Spectrum = std::vector<Complex>;

struct Problem {
  double length, t_end, steps, a, b, c0, nu, dispersion, mu;
};

struct Weights {
  Spectrum whole, half, to_half, first, middle, last;
};

/// From means around a circle, after Kassam and Trefethen. Nonlinear dispersion gets Hou and Li's
/// filter.
Weights weights_for(const Problem& problem, int points) {
  constexpr int around = 32;
  const double dt = problem.t_end / problem.steps;
  Weights weights;
  for (int m = 0; m <= points / 2; ++m) {
    const double k = 2 * std::numbers::pi * m / problem.length;
    const Complex linear = dt * Complex(-(problem.nu + problem.mu * k * k) * k * k,
                                        (problem.c0 + problem.dispersion * k * k) * k);
    const double filter = problem.b == 0 ? 1 : std::exp(-36 * std::pow(2.0 * m / points, 36));
    const Complex nonlinear(
        0,
        2 * m == points ? 0 : -filter * dt * (problem.a - problem.b * k * k) * k / points / around);
    std::array<Complex, 4> sums{};
    for (int j = 0; j < around; ++j) {
      const Complex z = linear + std::polar(1.0, 2 * std::numbers::pi * (j + 0.5) / around);
      const Complex e = std::exp(z);
      sums[0] += (std::exp(z / 2.0) - 1.0) / z;
      sums[1] += (-4.0 - z + e * (4.0 - 3.0 * z + z * z)) / (z * z * z);
      sums[2] += 2.0 * (2.0 + z + e * (z - 2.0)) / (z * z * z);
      sums[3] += (-4.0 - 3.0 * z - z * z + e * (4.0 - z)) / (z * z * z);
    }
    weights.whole.push_back(filter * std::exp(linear));
    weights.half.push_back(std::exp(linear / 2.0));
    weights.to_half.push_back(nonlinear * sums[0]);
    weights.first.push_back(nonlinear * sums[1]);
    weights.middle.push_back(nonlinear * sums[2]);
    weights.last.push_back(nonlinear * sums[3]);
  }
  return weights;
}

fftw_complex* raw(Complex* values) {
  return reinterpret_cast<fftw_complex*>(values);
}

/// Returns the seconds.
double integrate(const Problem& problem, std::vector<double>& u) {
  const int points = static_cast<int>(u.size());
  const int modes = points / 2 + 1;
  const auto spectrum = [modes] { return reinterpret_cast<Complex*>(fftw_alloc_complex(modes)); };
  double* field = fftw_alloc_real(points);
  const std::array arrays{spectrum(), spectrum(), spectrum(), spectrum(),
                          spectrum(), spectrum(), spectrum()};
  const auto [v, early, stage, of_v, of_a, of_b, of_c] = arrays;
  fftw_plan to_field = fftw_plan_dft_c2r_1d(points, raw(stage), field, FFTW_MEASURE);
  fftw_plan to_spectrum = fftw_plan_dft_r2c_1d(points, field, raw(of_v), FFTW_MEASURE);
  const Weights w = weights_for(problem, points);
  const auto square_of_stage = [&](Complex* square) {
    fftw_execute(to_field);
    for (int i = 0; i < points; ++i) field[i] *= field[i];
    fftw_execute_dft_r2c(to_spectrum, field, raw(square));
  };
  for (int i = 0; i < points; ++i) field[i] = u[i] / points;
  fftw_execute_dft_r2c(to_spectrum, field, raw(v));

  const auto start = std::chrono::steady_clock::now();
  for (auto left = static_cast<long>(problem.steps); left > 0; --left) {
    std::copy_n(v, modes, stage);
    square_of_stage(of_v);
    for (int m = 0; m < modes; ++m) stage[m] = early[m] = w.half[m] * v[m] + w.to_half[m] * of_v[m];
    square_of_stage(of_a);
    for (int m = 0; m < modes; ++m) stage[m] = w.half[m] * v[m] + w.to_half[m] * of_a[m];
    square_of_stage(of_b);
    for (int m = 0; m < modes; ++m)
      stage[m] = w.half[m] * early[m] + w.to_half[m] * (2.0 * of_b[m] - of_v[m]);
    square_of_stage(of_c);
    for (int m = 0; m < modes; ++m)
      v[m] = w.whole[m] * v[m] + w.first[m] * of_v[m] + w.middle[m] * (of_a[m] + of_b[m]) +
             w.last[m] * of_c[m];
  }
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;

  fftw_execute_dft_c2r(to_field, raw(v), field);
  std::copy_n(field, points, u.begin());
  for (fftw_plan plan : {to_field, to_spectrum}) fftw_destroy_plan(plan);
  for (Complex* array : arrays) fftw_free(array);
  fftw_free(field);
  return seconds.count();
}

}  // namespace

int main(int count, char** arguments) {
  if (count != 10) {
    std::fputs("usage: spectral_peer LENGTH T_END STEPS A B C0 NU DISPERSION MU < u > u\n", stderr);
    return 2;
  }
  const auto number = [arguments](int index) { return std::strtod(arguments[index], nullptr); };
  std::vector<double> u;
  for (double value = 0; std::fread(&value, sizeof value, 1, stdin) == 1;) u.push_back(value);
  const double seconds = integrate({number(1), number(2), number(3), number(4), number(5),
                                    number(6), number(7), number(8), number(9)},
                                   u);
  u.push_back(seconds);
  return std::fwrite(u.data(), sizeof(double), u.size(), stdout) == u.size() ? 0 : 1;
}
