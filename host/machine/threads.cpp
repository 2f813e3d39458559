#include "host/machine/threads.hpp"

#include <pthread.h>

#include <algorithm>
#include <cfenv>
#include <system_error>

#include "host/machine/memory.hpp"

namespace compacton {
namespace {

double thread_address_space() {
  constexpr double malloc_arena = 64 << 20;  // glibc reserves one for each thread.
  pthread_attr_t defaults;
  std::size_t stack = 0;
  pthread_attr_init(&defaults);
  pthread_attr_getstacksize(&defaults, &stack);
  pthread_attr_destroy(&defaults);
  return malloc_arena + static_cast<double>(stack);
}

}  // namespace

bool try_to_start(std::vector<std::thread>& threads, std::function<void()> work) {
  try {
    threads.emplace_back([work = std::move(work)] {
      std::fesetenv(FE_DFL_ENV);  // A thread inherits its creator's rounding and traps.
      work();
    });
    return true;
  } catch (const std::system_error&) {
    return false;
  }
}

int threads_that_fit(int wanted, std::size_t runs, double run_memory) {
  const double room = 0.8 * free_address_space();
  const double each = thread_address_space();
  const auto need = [&](int count) {
    return count * each + static_cast<double>(std::min<std::size_t>(count, runs)) * run_memory;
  };
  while (wanted > 1 && need(wanted) > room) --wanted;
  return wanted;
}

}  // namespace compacton
