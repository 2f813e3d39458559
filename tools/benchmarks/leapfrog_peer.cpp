// u_tt = u_xx + u - u^3 on a ring by leapfrog, in a loop that the compiler vectorises.
//
//   leapfrog_peer 3|5 POINTS LENGTH T_END STEPS
//
// The first argument is the width of the stencil. It reads u and then u_t of each run as doubles.
// It writes the last u of each, and the CPU seconds of all the time loops.
#include <algorithm>
#include <cstdio>
#include <ctime>
#include <stdexcept>
#include <string>
#include <vector>

#include "kernels/cpu/float_mode.hpp"
#include "tools/benchmarks/raw_numbers.hpp"

namespace {

constexpr int margin = 2;

/// Replaces the older state by 2 u - older + dt^2 u_tt.
template <int Width>
void leap(double* __restrict u, double* __restrict older, int points, double dx, double dt) {
  std::copy_n(u + points - margin, margin, u - margin);
  std::copy_n(u, margin, u + points);
  const double ratio = dt * dt / (dx * dx);
  const double centre = 2 + dt * dt - ratio * (Width == 3 ? 2 : 2.5);
  const double near = ratio * (Width == 3 ? 1 : 4.0 / 3);
  const double far = -ratio / 12;
  for (int i = 0; i < points; ++i) {
    double sum = (centre - dt * dt * u[i] * u[i]) * u[i] - older[i] + near * (u[i - 1] + u[i + 1]);
    if constexpr (Width == 5) sum += far * (u[i - 2] + u[i + 2]);
    older[i] = sum;
  }
}

template <int Width>
void run_all(int points, double length, double t_end, int steps) {
  const double dx = length / points;
  const double dt = t_end / steps;
  const std::vector<double> starts = benchmarks::read_numbers();
  std::vector<double> results;
  std::vector<double> first(points + 2 * margin);
  std::vector<double> second(first.size());
  const compacton::kernels::cpu::FlushDenormals mode;
  const std::clock_t start = std::clock();
  for (auto run = starts.begin(); starts.end() - run >= 2 * points; run += 2 * points) {
    double* u = &first[margin];
    double* older = &second[margin];
    std::copy_n(run, points, u);
    // From an older state of 0, half of a leap is u + dt^2 u_tt / 2.
    std::fill_n(older, points, 0.0);
    leap<Width>(u, older, points, dx, dt);
    for (int i = 0; i < points; ++i) older[i] = older[i] / 2 - dt * run[points + i];
    for (int step = 0; step < steps; ++step) {
      leap<Width>(u, older, points, dx, dt);
      std::swap(u, older);
    }
    results.insert(results.end(), u, u + points);
  }
  results.push_back(static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
  benchmarks::write_numbers(results);
}

}  // namespace

int main(int count, char** words) {
  try {
    const std::vector<std::string> arguments(words + 1, words + count);
    (arguments.at(0) == "3" ? run_all<3>
                            : run_all<5>)(std::stoi(arguments.at(1)), std::stod(arguments.at(2)),
                                          std::stod(arguments.at(3)), std::stoi(arguments.at(4)));
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 1;
  }
}
