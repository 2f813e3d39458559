#include "host/machine/chore_pool.hpp"

#include <utility>

#include "host/machine/threads.hpp"

namespace compacton {

ChorePool::~ChorePool() {
  {
    const std::scoped_lock lock(mutex_);
    is_closing_ = true;
  }
  posted_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

void ChorePool::do_some(Loop& loop, std::unique_lock<std::mutex>& lock) {
  // Many at first, to spare the lock, and fewer towards the end, to finish together.
  const std::size_t count = 1 + (loop.count - loop.taken) / (4 * threads_.size() + 4);
  const std::size_t first = std::exchange(loop.taken, loop.taken + count);
  if (loop.taken == loop.count) open_.remove(&loop);
  lock.unlock();
  std::exception_ptr error;
  for (std::size_t index = first; index < first + count; ++index) {
    try {
      (*loop.chore)(index);
    } catch (...) {
      if (!error) error = std::current_exception();
    }
  }
  lock.lock();
  if (!loop.error) loop.error = std::move(error);
  loop.done += count;
  if (loop.done == loop.count) finished_.notify_all();
}

void ChorePool::serve() {
  for (std::unique_lock lock(mutex_);;) {
    posted_.wait(lock, [this] { return is_closing_ || !open_.empty(); });
    if (is_closing_) return;
    do_some(*open_.front(), lock);
  }
}

void ChorePool::share_out(std::size_t count, const std::function<void(std::size_t)>& chore) {
  if (count == 0) return;
  Loop loop{&chore, count};
  std::unique_lock lock(mutex_);
  for (; unstarted_ > 0; --unstarted_) try_to_start(threads_, [this] { serve(); });
  open_.push_back(&loop);
  count > 1 ? posted_.notify_all() : posted_.notify_one();
  while (threads_.empty() && loop.taken < count) do_some(loop, lock);
  finished_.wait(lock, [&] { return loop.done == count; });
  if (loop.error) std::rethrow_exception(loop.error);
}

}  // namespace compacton
