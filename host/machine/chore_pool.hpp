// Threads that sleep until someone has a loop to share out.
#pragma once

#include <condition_variable>
#include <functional>
#include <list>
#include <mutex>
#include <thread>
#include <vector>

namespace compacton {

class ChorePool {
 public:
  /// They start with the first loop, after those that step runs. It makes do with any number.
  explicit ChorePool(int threads) : unstarted_(threads) {}
  ~ChorePool();

  /// Returns when all are done, and rethrows the first error. The caller only waits, unless there
  /// is no other thread.
  void share_out(std::size_t count, const std::function<void(std::size_t)>& chore);

 private:
  struct Loop {
    const std::function<void(std::size_t)>* chore;
    std::size_t count;
    std::size_t taken = 0, done = 0;
    std::exception_ptr error = nullptr;
  };

  void do_some(Loop& loop, std::unique_lock<std::mutex>& lock);
  void serve();

  int unstarted_;
  std::mutex mutex_;
  std::condition_variable posted_, finished_;
  std::list<Loop*> open_;
  bool is_closing_ = false;
  std::vector<std::thread> threads_;
};

}  // namespace compacton
