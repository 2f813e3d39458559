// Prints the most fused multiply-adds of doubles that one core does in a nanosecond.
#include <algorithm>
#include <array>
#include <chrono>
#include <cstdio>

namespace {

#ifdef __AVX512F__
constexpr int lanes = 8;
#else
constexpr int lanes = 4;
#endif
using Vector = double __attribute__((vector_size(lanes * sizeof(double))));

volatile double opaque = 0.5;

double rate() {
  constexpr int chains = 12;  // More than the latency times the ports.
  constexpr int rounds = 20'000'000;
  const Vector factor = Vector{} + opaque;
  std::array<Vector, chains> sums{};
  for (Vector& sum : sums) sum += opaque;
  const auto start = std::chrono::steady_clock::now();
  for (int round = 0; round < rounds; ++round) {
#pragma GCC unroll 12
    for (Vector& sum : sums) sum = sum * factor + factor;
  }
  Vector total{};
  for (const Vector& sum : sums) total += sum;
  opaque = total[0] / (2 * chains);
  const std::chrono::duration<double, std::nano> time = std::chrono::steady_clock::now() - start;
  return 1.0 * rounds * chains * lanes / time.count();
}

}  // namespace

int main() {
  double best = 0;
  for (int repeat = 0; repeat < 10; ++repeat) best = std::max(best, rate());
  std::printf("%g\n", best);
}
