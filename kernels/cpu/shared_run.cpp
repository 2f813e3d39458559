#include "kernels/cpu/shared_run.hpp"

#include <algorithm>
#include <chrono>
#include <thread>

#include "kernels/cpu/float_mode.hpp"
#include "kernels/elimination.hpp"

namespace compacton::kernels::cpu {
namespace {

/// A pass takes microseconds, so a wait spins first. It then makes way, in case threads outnumber
/// cores, and at last sleeps, while the owner writes files.
template <class Condition>
void wait_until(Condition holds) {
  constexpr int spins = 2000;
  constexpr int yields = 18'000;
  for (int turn = 0; turn < spins + yields && !holds(); ++turn) {
    if (turn > spins) std::this_thread::yield();
  }
  while (!holds()) std::this_thread::sleep_for(std::chrono::microseconds(50));
}

}  // namespace

SharedRun::SharedRun(const Partition& partition)
    : partition_(partition),
      groups_(groups_of(partition)),
      chunks_(std::clamp<std::int64_t>(partition.points / least_chunk, 1,
                                       std::min(groups_, most_chunks))) {}

std::int64_t SharedRun::share_of_newcomer() const {
  const std::int64_t share = partition_.points / (members_ + 1);
  return members_ < std::ssize(chunks_) && share >= least_share ? share : 0;
}

/// Each member starts on its own part of the ring, which stays in its cache, and then takes from
/// the far end of the others'. The pass is read only under a claim, when it cannot change.
void SharedRun::work(std::uint64_t round, int member, double* scratch) {
  const auto count = static_cast<int>(chunks_.size());
  const int members = members_;
  member %= members;
  const int home = member * count / members;
  const int own = (member + 1) * count / members - home;
  int done = 0;
  for (int turn = 0; turn < count; ++turn) {
    const int index = turn < own ? home + turn : (home - 1 - (turn - own) + count) % count;
    Chunk& chunk = chunks_[index];
    std::uint64_t last = round - 1;
    if (chunk.claimed_in.load(std::memory_order_relaxed) != last ||
        !chunk.claimed_in.compare_exchange_strong(last, round))
      continue;
    const std::int64_t groups = groups_;
    chunk.norms = pass_.work(pass_.context, static_cast<int>(index * groups / count),
                             static_cast<int>((index + 1) * groups / count), scratch);
    ++done;
  }
  if (done > 0) unfinished_ -= done;
}

Norms SharedRun::run(const TilePass& pass, double* scratch) {
  if (members_ == 1) return pass.work(pass.context, 0, groups_, scratch);
  pass_ = pass;
  unfinished_ = static_cast<int>(chunks_.size());
  work(++round_, 0, scratch);
  wait_until([this] { return unfinished_ == 0; });
  Norms norms{};
  for (const Chunk& chunk : chunks_) norms = worse(norms, chunk.norms);
  return norms;
}

void SharedRun::help(int member, std::chrono::steady_clock::time_point until) {
  std::vector<double> scratch(keeps_factors(partition_)
                                  ? 0
                                  : (factor_lanes(partition_.rows()) + 8) *
                                        stretches_in_group(partition_.tile_width));
  void* aligned = scratch.data();
  std::size_t room = scratch.size() * sizeof(double);
  std::align(64, 1, aligned, room);
  const FlushDenormals mode;
  const auto is_over = [&] { return is_closed_ || std::chrono::steady_clock::now() > until; };
  for (std::uint64_t seen = 0; !is_over();) {
    wait_until([&] { return round_ != seen || is_over(); });
    if (const std::uint64_t round = round_; round != seen)
      work(seen = round, member, static_cast<double*>(aligned));
  }
  --members_;
}

Norms run_pass(SharedRun& shared, const TilePass& pass, double* scratch) {
  return shared.run(pass, scratch);
}

void SharedRuns::open(const std::shared_ptr<SharedRun>& shared) {
  const std::scoped_lock lock(mutex_);
  runs_.push_back(shared);
  changed_.notify_all();
}

void SharedRuns::close(const std::shared_ptr<SharedRun>& shared) {
  const std::scoped_lock lock(mutex_);
  std::erase(runs_, shared);
  shared->close();
}

void SharedRuns::retire() {
  const std::scoped_lock lock(mutex_);
  if (--owners_ == 0) changed_.notify_all();
}

std::shared_ptr<SharedRun> SharedRuns::neediest() const {
  const auto best = std::max_element(runs_.begin(), runs_.end(), [](const auto& a, const auto& b) {
    return a->share_of_newcomer() < b->share_of_newcomer();
  });
  return best != runs_.end() && (*best)->share_of_newcomer() > 0 ? *best : nullptr;
}

void SharedRuns::help() {
  for (std::unique_lock lock(mutex_);; lock.lock()) {
    std::shared_ptr<SharedRun> shared;
    changed_.wait(lock, [&] { return owners_ == 0 || (shared = neediest()); });
    if (!shared) return;
    const int member = shared->add_member();
    lock.unlock();
    shared->help(member);
  }
}

void SharedRuns::help_briefly() {
  std::unique_lock lock(mutex_);
  const std::shared_ptr<SharedRun> shared = neediest();
  const int member = shared ? shared->add_member() : 0;
  lock.unlock();
  if (shared) {
    shared->help(member, std::chrono::steady_clock::now() + std::chrono::milliseconds(10));
  } else {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

}  // namespace compacton::kernels::cpu
