// How a peer takes its state from the benchmark, and hands it back: doubles on the standard
// streams.
#pragma once

#include <cstdio>
#include <vector>

namespace benchmarks {

inline std::vector<double> read_numbers() {
  std::vector<double> numbers;
  for (double one = 0; std::fread(&one, sizeof one, 1, stdin) == 1;) numbers.push_back(one);
  return numbers;
}

inline void write_numbers(const std::vector<double>& numbers) {
  std::fwrite(numbers.data(), sizeof(double), numbers.size(), stdout);
}

}  // namespace benchmarks
