// Runs the threads of a block as fibers.
#pragma once

#include <cstddef>
#include <functional>
#include <random>

namespace emulator {

inline constexpr std::size_t most_shared_bytes = 48 << 10U;

/// Each thread runs to its next barrier in turn, in the order of the settings. Returns the barriers
/// passed. Throws Violation if threads part ways at one, or write past their shared memory.
int run_block(unsigned block, unsigned threads, std::size_t shared_bytes,
              const std::function<void()>& body, std::mt19937_64& engine);

}  // namespace emulator
