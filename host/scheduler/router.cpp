#include "host/scheduler/router.hpp"

#include <algorithm>
#include <cmath>

namespace compacton {

class Router::RoutedTask final : public kernels::Task {
 public:
  RoutedTask(Router& router, Place place)
      : router_(&router),
        place_(place),
        run_(place->run.get()),
        on_device_(router.is_device(place->worker)),
        iterations_(run_->state().progress.newton_iterations),
        since_(router.clock_->seconds_after(on_device_, 0)) {}

  const kernels::RunCoefficients& coefficients() const override { return run_->coefficients(); }
  kernels::RunState& state() override { return run_->state(); }
  kernels::Stop next_stop(const kernels::Progress& progress) const override {
    return run_->next_stop(progress);
  }

  kernels::Handover pause(const kernels::Progress& progress, kernels::Arrival arrival) override {
    const double work = static_cast<double>(coefficients().points) *
                        static_cast<double>(progress.newton_iterations -
                                            std::exchange(iterations_, progress.newton_iterations));
    const double now = router_->clock_->seconds_after(on_device_, work);
    const kernels::Handover wanted = run_->pause(progress, arrival);
    moves_ = router_->measured(place_, work / std::max(now - std::exchange(since_, now), 1e-9));
    return moves_ ? kernels::Handover::all_levels : wanted;
  }

  kernels::Next receive(kernels::Arrival arrival) override {
    const kernels::Next next = run_->receive(arrival);
    if (next != kernels::Next::leave && !moves_) return next;
    router_->release(place_, next != kernels::Next::leave);
    return kernels::Next::leave;
  }

 private:
  Router* router_;
  Place place_;
  LiveRun* run_;
  bool on_device_;
  std::int64_t iterations_;
  double since_;
  bool moves_ = false;
};

Router::Router(Job& job, int devices, int workers, WorkClock& clock)
    : job_(&job), devices_(devices), clock_(&clock), workers_(workers) {}

bool Router::is_over() {
  const std::scoped_lock lock(mutex_);
  if (!job_->stop) return is_drained_ && drawing_ == 0 && entries_.empty() && orphans_.empty();
  // A parked run still has to be set aside.
  return std::none_of(entries_.begin(), entries_.end(),
                      [](const Entry& entry) { return entry.is_parked; });
}

/// A device takes no more runs than keep each at a sixty-fourth of a core's speed, so that a slow
/// one never holds much of the sweep. While it has room to spare, that lets its load grow quickly.
std::size_t Router::room_of(int worker) const {
  const Worker& own = workers_[worker];
  const std::size_t most_live = job_->settings.most_live;
  const std::size_t in_memory = most_live - std::min(most_live, entries_.size() + drawing_);
  if (!is_device(worker) || std::ssize(workers_) == devices_) return in_memory;
  const double most = std::max(2.0, cpu_speed_ > 0 ? 64 * own.speed / cpu_speed_ : 0);
  return static_cast<std::size_t>(
      std::clamp(std::ceil(most) - own.runs, 0.0, static_cast<double>(in_memory)));
}

/// What is unknown is worth a try.
double Router::speed_on(int worker, const Entry& entry) const {
  const Worker& own = workers_[worker];
  const double known = is_device(worker) ? (entry.device_speed > 0 ? entry.device_speed : own.speed)
                                         : (entry.cpu_speed > 0 ? entry.cpu_speed : cpu_speed_);
  return known > 0 ? known / (own.runs + 1) : HUGE_VAL;
}

/// Asks for the run that will end last where it is, among those that would gain by the move.
void Router::ask_for_a_run(int worker, double least_left, double least_gain) {
  Entry* latest = nullptr;
  for (Entry& entry : entries_) {
    if (entry.wanted_by >= 0 || entry.is_parked || entry.speed == 0 || entry.left <= least_left)
      continue;
    if (is_device(entry.worker) == is_device(worker) ||
        speed_on(worker, entry) < least_gain * entry.speed)
      continue;
    if (latest == nullptr || entry.left / entry.speed > latest->left / latest->speed)
      latest = &entry;
  }
  if (latest == nullptr) return;
  latest->wanted_by = worker;
  workers_[worker].is_asking = true;
}

std::unique_ptr<kernels::Task> Router::hand_over(Place place, int worker) {
  place->worker = worker;
  place->wanted_by = -1;
  place->is_parked = false;
  place->speed = 0;
  place->run->set_backend(is_device(worker) ? "cuda" : "cpu");
  ++workers_[worker].runs;
  return std::make_unique<RoutedTask>(*this, place);
}

std::unique_ptr<kernels::Task> Router::next(int worker) {
  ChorePool this_thread(0);
  kernels::Tasks tasks = several(worker, 1, this_thread);
  return tasks.empty() ? nullptr : std::move(tasks.front());
}

kernels::Tasks Router::several(int worker, std::size_t most, ChorePool& builders) {
  kernels::Tasks tasks;
  std::unique_lock lock(mutex_);
  Worker& own = workers_[worker];
  const auto parked = std::find_if(entries_.begin(), entries_.end(), [&](const Entry& entry) {
    return entry.is_parked &&
           (entry.wanted_by == worker || (!is_device(worker) && !is_device(entry.wanted_by)) ||
            job_->stop || workers_[entry.wanted_by].has_failed);
  });
  if (parked != entries_.end()) {
    workers_[parked->wanted_by].is_asking = false;
    tasks.push_back(hand_over(parked, worker));
  }
  if (job_->stop || !tasks.empty()) return tasks;

  // A run that is far longer than those still queued must not crawl on a device until the end.
  const bool may_draw = room_of(worker) > 0 && !(is_drained_ && orphans_.empty());
  if (!own.is_asking && !(may_draw && is_device(worker)))
    ask_for_a_run(worker, may_draw ? 2 * last_cost_ : 0);
  if (!may_draw || (own.is_asking && !is_device(worker))) return tasks;

  std::vector<std::optional<RunSpec>> specs(std::min(most, room_of(worker)));
  for (std::size_t i = 0; i < specs.size() && !orphans_.empty(); ++i) {
    specs[i] = std::move(orphans_.front());
    orphans_.pop_front();
  }
  drawing_ += specs.size();
  lock.unlock();
  std::vector<std::unique_ptr<LiveRun>> runs(specs.size());
  builders.share_out(specs.size(), [&](std::size_t i) {
    if (!specs[i]) specs[i] = job_->next_run();
    if (specs[i]) runs[i] = std::make_unique<LiveRun>(*std::exchange(specs[i], {}), *job_);
  });
  lock.lock();
  drawing_ -= specs.size();
  for (std::unique_ptr<LiveRun>& run : runs) {
    is_drained_ = is_drained_ || !run;
    if (!run) continue;
    last_cost_ = run->spec().cost();
    tasks.push_back(hand_over(entries_.insert(entries_.end(), {std::move(run), worker}), worker));
  }
  return tasks;
}

/// Returns whether another worker wants the run.
bool Router::measured(Place place, double speed) {
  const std::scoped_lock lock(mutex_);
  const auto smooth = [](double& mean, double value) {
    mean = mean > 0 && value > 0 ? std::sqrt(mean * value) : std::max(mean, value);
  };
  Worker& own = workers_[place->worker];
  place->left = place->run->work_left();
  smooth(place->speed, speed);
  if (is_device(place->worker)) {
    smooth(place->device_speed, speed * own.runs);
    smooth(own.speed, speed * own.runs);
  } else {
    place->cpu_speed = place->speed;
    smooth(cpu_speed_, speed);
    // A run that crawls is fetched ahead, since its device is also slow to let go.
    if (is_drained_ && !own.is_asking) ask_for_a_run(place->worker, 0, 8);
  }
  return place->wanted_by >= 0;
}

void Router::release(Place place, bool moves) {
  std::unique_ptr<LiveRun> ended;  // It is taken apart once the lock is free.
  const std::scoped_lock lock(mutex_);
  --workers_[place->worker].runs;
  place->is_parked = moves;
  if (moves) return;
  if (place->wanted_by >= 0) workers_[place->wanted_by].is_asking = false;
  ended = std::move(place->run);
  entries_.erase(place);
}

void Router::give_up_on(int device) {
  const std::scoped_lock lock(mutex_);
  workers_[device].has_failed = true;
  std::erase_if(entries_, [&](const Entry& entry) {
    if (entry.worker != device || entry.is_parked) return false;
    if (entry.wanted_by >= 0) workers_[entry.wanted_by].is_asking = false;
    job_->work_done -= entry.run->spec().cost() - entry.run->work_left();
    orphans_.push_back(entry.run->spec());
    return true;
  });
}

std::optional<std::deque<RunSpec>> Router::abandoned() {
  const bool all_failed = std::ranges::all_of(workers_, &Worker::has_failed);
  return all_failed ? std::optional(std::move(orphans_)) : std::nullopt;
}

}  // namespace compacton
