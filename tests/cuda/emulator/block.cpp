#include "tests/cuda/emulator/block.hpp"

#include <cuda_runtime.h>
#include <sanitizer/asan_interface.h>

#include <algorithm>
#include <boost/context/fiber.hpp>
#include <boost/context/protected_fixedsize_stack.hpp>
#include <cstring>
#include <deque>
#include <filesystem>
#include <memory>
#include <numeric>
#include <string>

#include "tests/cuda/emulator/emulator.hpp"

// NOLINTBEGIN(readability-identifier-naming,modernize-avoid-c-arrays)
thread_local constinit dim3 threadIdx, blockIdx, blockDim;
thread_local double block_shared_memory[emulator::most_shared_bytes / sizeof(double)];
// NOLINTEND(readability-identifier-naming,modernize-avoid-c-arrays)

namespace emulator {
namespace {

namespace context = boost::context;

constexpr std::size_t stack_size = 256 << 10U;

bool is_skipped(const char* file, int line) {
  if (settings().skipped.empty()) return false;
  // By name alone, since a compiler cache may rewrite the folders in __FILE__.
  const std::string name = std::filesystem::path(file).filename();
  return settings().skipped == name + ":" + std::to_string(line);
}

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

struct Place {
  const char* file = nullptr;  ///< Null once the thread has returned.
  int line = 0;

  bool operator==(const Place&) const = default;
};

struct Block::Thread {
  context::fiber fiber;
  context::fiber* scheduler = nullptr;
  Place place;
  bool is_held = false;  ///< At a barrier, or at its end.
  int vote = 0;
  bool has_fenced = false, owes_fence = false;
  const char* fault = nullptr;
  std::exception_ptr error;

  void yield() const { *scheduler = std::move(*scheduler).resume(); }
};

namespace {
thread_local Block::Thread* running = nullptr;
}  // namespace

int barrier(const char* file, int line, int vote) {
  if (is_skipped(file, line)) return vote;
  Block::Thread& own = *running;
  if (own.owes_fence) own.fault = "a block went on without a fence after waiting for others";
  own.place = {file, line};
  own.is_held = true;
  own.vote = vote;
  own.has_fenced = false;
  own.yield();
  return own.vote;
}

void fence(const char* file, int line) {
  if (is_skipped(file, line)) return;
  running->has_fenced = true;
  running->owes_fence = false;
}

void wait_for_other_blocks() {
  running->yield();
}

long long clock_cycles() {
  thread_local long long cycles = 0;
  return cycles += settings().evicts_blocks ? 1LL << 30U : 0;
}

void trap() {
  throw Trap();
}

Block::Block(unsigned index, unsigned member, const cudaLaunchConfig_t& config,
             const std::function<void()>& body)
    : index_(index),
      shared_bytes_(config.dynamicSmemBytes),
      threads_(config.blockDim.x),
      order_(config.blockDim.x) {
  for (unsigned i = 0; i < threads_.size(); ++i) {
    Thread& thread = threads_[i];
    thread.fiber = {std::allocator_arg, stack_of(member * config.blockDim.x + i),
                    [&body, &thread](context::fiber&& caller) {
                      thread.scheduler = &caller;
                      try {
                        body();
                      } catch (const std::exception&) {
                        thread.error = std::current_exception();
                      }
                      thread.place = {};
                      thread.is_held = true;
                      return std::move(caller);
                    }};
  }
  std::iota(order_.begin(), order_.end(), 0);
  if (settings().order == Order::reverse) std::reverse(order_.begin(), order_.end());
}

Block::~Block() = default;

/// False if a thread is still waiting for another block.
bool Block::pass_barrier() {
  int votes = 0;
  for (const Thread& thread : threads_) {
    if (thread.fault != nullptr) throw Violation(thread.fault);
    if (!thread.is_held) return false;
    votes |= thread.vote;
  }
  for (Thread& thread : threads_) {
    if (thread.place != threads_[0].place)
      throw Violation("only some threads reach the barrier on line " +
                      std::to_string(std::max(thread.place.line, threads_[0].place.line)));
    thread.vote = votes;
    thread.is_held = false;
  }
  has_ended_ = threads_[0].place.file == nullptr;
  barriers_ += has_ended_ ? 0 : 1;
  return true;
}

bool Block::resume(std::mt19937_64& engine) {
  auto* bytes = reinterpret_cast<unsigned char*>(block_shared_memory);
  const std::size_t watched = std::min(most_shared_bytes, shared_bytes_ + 4096);
  std::memset(bytes, 0xff, watched);
  std::copy(shared_memory_.begin(), shared_memory_.end(), bytes);
  blockIdx = index_;
  blockDim = static_cast<unsigned>(threads_.size());
  const int before = barriers_;
  do {
    if (settings().order == Order::random) std::shuffle(order_.begin(), order_.end(), engine);
    for (const unsigned i : order_) {
      if (threads_[i].is_held) continue;
      threadIdx = i;
      running = &threads_[i];
      running->fiber = std::move(running->fiber).resume();
      if (running->error) std::rethrow_exception(running->error);
    }
  } while (pass_barrier() && !has_ended_);
  if (std::count(bytes + shared_bytes_, bytes + watched, 0xff) !=
      std::ptrdiff_t(watched - shared_bytes_))
    throw Violation("a block wrote past its shared memory");
  if (!has_ended_) shared_memory_.assign(bytes, bytes + shared_bytes_);
  return has_ended_ || barriers_ > before;
}

}  // namespace emulator

unsigned long long atomicAdd(unsigned long long* counter, unsigned long long value) {
  if (!emulator::running->has_fenced)
    emulator::running->fault = "a block signalled others without a fence";
  emulator::running->owes_fence = true;
  return std::exchange(*counter, *counter + value);
}
