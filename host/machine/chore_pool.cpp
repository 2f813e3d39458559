#include "host/machine/chore_pool.hpp"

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

void ChorePool::do_one(Loop& loop, std::unique_lock<std::mutex>& lock) {
  const std::size_t index = loop.taken++;
  if (loop.taken == loop.count) open_.remove(&loop);
  lock.unlock();
  std::exception_ptr error;
  try {
    (*loop.chore)(index);
  } catch (...) {
    error = std::current_exception();
  }
  lock.lock();
  if (!loop.error) loop.error = std::move(error);
  if (++loop.done == loop.count) finished_.notify_all();
}

void ChorePool::serve() {
  for (std::unique_lock lock(mutex_);;) {
    posted_.wait(lock, [this] { return is_closing_ || !open_.empty(); });
    if (is_closing_) return;
    do_one(*open_.front(), lock);
  }
}

void ChorePool::share_out(std::size_t count, const std::function<void(std::size_t)>& chore) {
  if (count == 0) return;
  Loop loop{&chore, count};
  std::unique_lock lock(mutex_);
  for (; unstarted_ > 0; --unstarted_) try_to_start(threads_, [this] { serve(); });
  open_.push_back(&loop);
  if (count > 1) posted_.notify_all();
  while (loop.taken < count) do_one(loop, lock);
  finished_.wait(lock, [&] { return loop.done == count; });
  if (loop.error) std::rethrow_exception(loop.error);
}

}  // namespace compacton
