// Runs the threads of a block as fibers.
#pragma once

#include <cuda_runtime.h>
#include <cstddef>
#include <functional>
#include <random>
#include <vector>

namespace emulator {

inline constexpr std::size_t most_shared_bytes = 48 << 10U;

/// The threads of one block. Each runs to its next barrier in turn, in the order of the settings.
class Block {
 public:
  /// Blocks that are alive together need different `member`s.
  Block(unsigned index, unsigned member, const cudaLaunchConfig_t& config,
        const std::function<void()>& body);
  ~Block();

  /// Runs until the block ends, or waits for another. Returns whether it got anywhere. Throws
  /// Violation if threads part ways at a barrier, omit a fence, or write past their shared memory.
  bool resume(std::mt19937_64& engine);

  bool has_ended() const { return has_ended_; }
  int barriers() const { return barriers_; }

  struct Thread;

 private:
  bool pass_barrier();

  unsigned index_;
  std::size_t shared_bytes_;
  std::vector<Thread> threads_;
  std::vector<unsigned> order_;
  std::vector<unsigned char> shared_memory_;  ///< While other blocks run.
  int barriers_ = 0;
  bool has_ended_ = false;
};

}  // namespace emulator
