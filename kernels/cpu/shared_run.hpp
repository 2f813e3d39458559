// Threads that share the passes of one run. Tiles never touch each other's memory within a pass,
// and norms are maxima, so the bits do not depend on who does what.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <vector>

#include "kernels/cpu/kernel_set.hpp"

namespace compacton::kernels::cpu {

class SharedRun {
 public:
  explicit SharedRun(const Partition& partition);

  /// By the run's own thread. Helpers take what they get to first.
  Norms run(const TilePass& pass, double* scratch);
  void close() { is_closed_ = true; }

  /// Returns once the run is closed, or the time is up. The caller has been counted by
  /// `add_member`.
  void help(int member, std::chrono::steady_clock::time_point until =
                            std::chrono::steady_clock::time_point::max());
  int add_member() { return members_++; }

  /// What each member would have if one more joined, or 0 if that is too little to be of use.
  std::int64_t share_of_newcomer() const;

  /// With fewer points than this for each, threads would spend a pass waiting for each other.
  static constexpr std::int64_t least_share = 3000;

 private:
  static constexpr std::int64_t least_chunk =
      least_share / 2;  // So that a thread can take over some.
  static constexpr int most_chunks = 256;

  struct alignas(64) Chunk {
    std::atomic<std::uint64_t> claimed_in = 0;
    Norms norms{};
  };

  void work(std::uint64_t round, int member, double* scratch);

  Partition partition_;
  int groups_;
  std::vector<Chunk> chunks_;
  TilePass pass_{};
  std::atomic<int> members_ = 1;
  std::atomic<bool> is_closed_ = false;
  alignas(64) std::atomic<std::uint64_t> round_ = 0;
  alignas(64) std::atomic<int> unfinished_ = 0;
};

/// Where the threads that have no run left find one to help with.
class SharedRuns {
 public:
  /// `owners` threads will each call `retire` once.
  explicit SharedRuns(int owners) : owners_(owners) {}

  void open(const std::shared_ptr<SharedRun>& shared);
  void close(const std::shared_ptr<SharedRun>& shared);
  void retire();

  /// Returns once every owner has retired.
  void help();
  /// For an owner that is between runs. Returns within milliseconds.
  void help_briefly();

 private:
  std::shared_ptr<SharedRun> neediest() const;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<std::shared_ptr<SharedRun>> runs_;
  int owners_;
};

}  // namespace compacton::kernels::cpu
