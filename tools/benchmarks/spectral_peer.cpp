// Cox and Matthews' ETDRK4 on FFTW, as a user of spectral methods would write it, for
//   u_t + a (u^2)_x + b (u^2)_xxx - c0 u_x - nu u_xx + dispersion u_xxx + mu u_xxxx = 0.
// With --schrodinger it solves i u_t + u_xx + |u|^2 u = 0, and u has a real and an imaginary part
// at each point. It reads u as raw doubles, and writes the last u and then the seconds of its time
// loop.
#include <fftw3.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <complex>
#include <cstdio>
#include <cstdlib>
#include <numbers>
#include <string_view>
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

/// From means around a circle, after Kassam and Trefethen.
void add_weights(Complex linear, Complex nonlinear, double filter, Weights& weights) {
  constexpr int around = 32;
  nonlinear /= around;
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

/// Nonlinear dispersion gets Hou and Li's filter.
Weights weights_for(const Problem& problem, int points) {
  const double dt = problem.t_end / problem.steps;
  Weights weights;
  for (int m = 0; m <= points / 2; ++m) {
    const double k = 2 * std::numbers::pi * m / problem.length;
    const Complex linear = dt * Complex(-(problem.nu + problem.mu * k * k) * k * k,
                                        (problem.c0 + problem.dispersion * k * k) * k);
    const double filter = problem.b == 0 ? 1 : std::exp(-36 * std::pow(2.0 * m / points, 36));
    const Complex nonlinear(
        0, 2 * m == points ? 0 : -filter * dt * (problem.a - problem.b * k * k) * k / points);
    add_weights(linear, nonlinear, filter, weights);
  }
  return weights;
}

/// A search for settings wants only the result, and measuring plans would take most of its time.
unsigned planning() {
  // NOLINTNEXTLINE(concurrency-mt-unsafe): there is one thread.
  return std::getenv("SPECTRAL_PEER_UNTIMED") != nullptr ? FFTW_ESTIMATE : FFTW_MEASURE;
}

fftw_complex* raw(Complex* values) {
  return reinterpret_cast<fftw_complex*>(values);
}

/// Returns the seconds. `nonlinear_part` transforms the stage into its argument.
double take_steps(const Problem& problem, const Weights& w, const std::array<Complex*, 7>& arrays,
                  const auto& nonlinear_part) {
  const int modes = static_cast<int>(w.whole.size());
  const auto [v, early, stage, of_v, of_a, of_b, of_c] = arrays;
  const auto start = std::chrono::steady_clock::now();
  for (auto left = static_cast<long>(problem.steps); left > 0; --left) {
    std::copy_n(v, modes, stage);
    nonlinear_part(of_v);
    for (int m = 0; m < modes; ++m) stage[m] = early[m] = w.half[m] * v[m] + w.to_half[m] * of_v[m];
    nonlinear_part(of_a);
    for (int m = 0; m < modes; ++m) stage[m] = w.half[m] * v[m] + w.to_half[m] * of_a[m];
    nonlinear_part(of_b);
    for (int m = 0; m < modes; ++m)
      stage[m] = w.half[m] * early[m] + w.to_half[m] * (2.0 * of_b[m] - of_v[m]);
    nonlinear_part(of_c);
    for (int m = 0; m < modes; ++m)
      v[m] = w.whole[m] * v[m] + w.first[m] * of_v[m] + w.middle[m] * (of_a[m] + of_b[m]) +
             w.last[m] * of_c[m];
  }
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
  return seconds.count();
}

double integrate_schrodinger(const Problem& problem, std::vector<double>& u) {
  const int points = static_cast<int>(u.size()) / 2;
  const auto room = [points] { return reinterpret_cast<Complex*>(fftw_alloc_complex(points)); };
  Complex* const field = room();
  const std::array arrays{room(), room(), room(), room(), room(), room(), room()};
  fftw_plan to_field =
      fftw_plan_dft_1d(points, raw(arrays[2]), raw(field), FFTW_BACKWARD, planning());
  fftw_plan to_spectrum =
      fftw_plan_dft_1d(points, raw(field), raw(arrays[3]), FFTW_FORWARD, planning());
  const double dt = problem.t_end / problem.steps;
  Weights w;
  for (int m = 0; m < points; ++m) {
    const double k = 2 * std::numbers::pi * std::min(m, points - m) / problem.length;
    add_weights({0, -dt * k * k}, {0, dt / points}, 1, w);
    field[m] = Complex(u[2 * m], u[2 * m + 1]) / static_cast<double>(points);
  }
  fftw_execute_dft(to_spectrum, raw(field), raw(arrays[0]));
  const double seconds = take_steps(problem, w, arrays, [&](Complex* cube) {
    fftw_execute(to_field);
    for (int i = 0; i < points; ++i)
      field[i] *= field[i].real() * field[i].real() + field[i].imag() * field[i].imag();
    fftw_execute_dft(to_spectrum, raw(field), raw(cube));
  });
  fftw_execute_dft(to_field, raw(arrays[0]), raw(field));
  std::copy_n(reinterpret_cast<double*>(field), u.size(), u.begin());
  for (fftw_plan plan : {to_field, to_spectrum}) fftw_destroy_plan(plan);
  for (Complex* array : arrays) fftw_free(array);
  fftw_free(field);
  return seconds;
}

double integrate(const Problem& problem, std::vector<double>& u) {
  const int points = static_cast<int>(u.size());
  const int modes = points / 2 + 1;
  const auto spectrum = [modes] { return reinterpret_cast<Complex*>(fftw_alloc_complex(modes)); };
  double* field = fftw_alloc_real(points);
  const std::array arrays{spectrum(), spectrum(), spectrum(), spectrum(),
                          spectrum(), spectrum(), spectrum()};
  Complex* const v = arrays[0];
  Complex* const stage = arrays[2];
  Complex* const of_v = arrays[3];
  fftw_plan to_field = fftw_plan_dft_c2r_1d(points, raw(stage), field, planning());
  fftw_plan to_spectrum = fftw_plan_dft_r2c_1d(points, field, raw(of_v), planning());
  const Weights w = weights_for(problem, points);
  const auto square_of_stage = [&](Complex* square) {
    fftw_execute(to_field);
    for (int i = 0; i < points; ++i) field[i] *= field[i];
    fftw_execute_dft_r2c(to_spectrum, field, raw(square));
  };
  for (int i = 0; i < points; ++i) field[i] = u[i] / points;
  fftw_execute_dft_r2c(to_spectrum, field, raw(v));

  const double seconds = take_steps(problem, w, arrays, square_of_stage);

  fftw_execute_dft_c2r(to_field, raw(v), field);
  std::copy_n(field, points, u.begin());
  for (fftw_plan plan : {to_field, to_spectrum}) fftw_destroy_plan(plan);
  for (Complex* array : arrays) fftw_free(array);
  fftw_free(field);
  return seconds;
}

}  // namespace

int main(int count, char** arguments) {
  const bool is_complex = count == 5 && std::string_view(arguments[4]) == "--schrodinger";
  if (count != 10 && !is_complex) {
    std::fputs("usage: spectral_peer LENGTH T_END STEPS A B C0 NU DISPERSION MU < u > u\n", stderr);
    return 2;
  }
  const auto number = [=](int index) {
    return index < count ? std::strtod(arguments[index], nullptr) : 0;
  };
  std::vector<double> u;
  for (double value = 0; std::fread(&value, sizeof value, 1, stdin) == 1;) u.push_back(value);
  const double seconds = (is_complex ? integrate_schrodinger : integrate)(
      {number(1), number(2), number(3), number(4), number(5), number(6), number(7), number(8),
       number(9)},
      u);
  u.push_back(seconds);
  return std::fwrite(u.data(), sizeof(double), u.size(), stdout) == u.size() ? 0 : 1;
}
