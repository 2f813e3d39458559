#include "tests/cuda/emulator/block.hpp"

#include <cuda_runtime.h>
#include <sanitizer/asan_interface.h>

#include <algorithm>
#include <boost/context/fiber.hpp>
#include <boost/context/protected_fixedsize_stack.hpp>
#include <cstring>
#include <deque>
#include <memory>
#include <numeric>

#include "tests/cuda/emulator/emulator.hpp"

// NOLINTBEGIN(readability-identifier-naming,modernize-avoid-c-arrays)
thread_local constinit dim3 threadIdx, blockIdx;
thread_local double block_shared_memory[emulator::most_shared_bytes / sizeof(double)];
// NOLINTEND(readability-identifier-naming,modernize-avoid-c-arrays)

namespace emulator {
namespace {

namespace context = boost::context;

constexpr std::size_t stack_size = 256 << 10U;

struct Place {
  const char* file = nullptr;  ///< Null once the thread has returned.
  int line = 0;

  bool operator==(const Place&) const = default;
};

thread_local context::fiber* scheduler = nullptr;
thread_local Place place;

/// A stack above a guard page. It outlives the block, since making one costs more than a kernel.
class GuardedStack {
 public:
  GuardedStack() = default;
  GuardedStack(const GuardedStack&) = delete;
  GuardedStack& operator=(const GuardedStack&) = delete;
  ~GuardedStack() {
    clear_marks();
    allocator_.deallocate(extent_);
  }

  char* top() const { return static_cast<char*>(extent_.sp); }
  /// AddressSanitizer is not told of this stack, so an ended fiber leaves its marks behind.
  void clear_marks() const { ASAN_UNPOISON_MEMORY_REGION(top() - stack_size, stack_size); }

 private:
  context::protected_fixedsize_stack allocator_{stack_size};
  context::stack_context extent_ = allocator_.allocate();
};

struct LentStack {
  context::stack_context extent;

  context::stack_context allocate() const { return extent; }
  void deallocate(context::stack_context& /*stack*/) const {}
};

LentStack stack_of(unsigned thread) {
  thread_local std::deque<GuardedStack> stacks;
  while (stacks.size() <= thread) stacks.emplace_back();
  stacks[thread].clear_marks();
  const std::size_t stagger = thread % 64 * 192;  // Spreads the stacks over the cache.
  LentStack lent;
  lent.extent.size = stack_size - stagger;
  lent.extent.sp = stacks[thread].top() - stagger;
  return lent;
}

}  // namespace

void barrier(const char* file, int line) {
  context::fiber* own_scheduler = scheduler;
  place = {file, line};
  *own_scheduler = std::move(*own_scheduler).resume();
  scheduler = own_scheduler;
}

int run_block(unsigned block, unsigned threads, std::size_t shared_bytes,
              const std::function<void()>& body, std::mt19937_64& engine) {
  std::memset(block_shared_memory, 0xff, most_shared_bytes);
  std::vector<context::fiber> fibers;
  fibers.reserve(threads);
  for (unsigned thread = 0; thread < threads; ++thread) {
    fibers.emplace_back(std::allocator_arg, stack_of(thread), [&body](context::fiber&& caller) {
      scheduler = &caller;
      body();
      place = {};
      return std::move(caller);
    });
  }
  std::vector<unsigned> order(threads);
  std::iota(order.begin(), order.end(), 0);
  if (settings().order == Order::reverse) std::reverse(order.begin(), order.end());

  blockIdx = block;
  int barriers = -1;
  for (Place meeting{""}; meeting.file != nullptr; ++barriers) {
    if (settings().order == Order::random) std::shuffle(order.begin(), order.end(), engine);
    for (const unsigned thread : order) {
      threadIdx = thread;
      fibers[thread] = std::move(fibers[thread]).resume();
      if (thread == order[0]) meeting = place;
      if (place == meeting) continue;
      throw Violation("only some threads reach the barrier on line " +
                      std::to_string(std::max(place.line, meeting.line)));
    }
  }
  const auto* bytes = reinterpret_cast<const unsigned char*>(block_shared_memory);
  if (std::count(bytes + shared_bytes, bytes + most_shared_bytes, 0xff) !=
      std::ptrdiff_t(most_shared_bytes - shared_bytes)) {
    throw Violation("a block wrote past its shared memory");
  }
  return barriers;
}

}  // namespace emulator
