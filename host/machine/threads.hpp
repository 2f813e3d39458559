// Starting threads on a machine that may refuse them.
#pragma once

#include <cstddef>
#include <functional>
#include <thread>
#include <vector>

namespace compacton {

/// Adds a thread with the default floating-point mode. False if the system refuses one more.
bool try_to_start(std::vector<std::thread>& threads, std::function<void()> work);

/// Of `wanted` threads, how many leave room under `ulimit -v` for their runs. At least one.
int threads_that_fit(int wanted, std::size_t runs, double run_memory);

}  // namespace compacton
