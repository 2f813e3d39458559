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
        worker_(place->worker),
        iterations_(run_->state().progress.newton_iterations),
        since_(router.clock_->seconds_after(runs_on_device(), 0)) {}

  const kernels::RunCoefficients& coefficients() const override { return run_->coefficients(); }
  kernels::RunState& state() override { return run_->state(); }
  kernels::Stop next_stop(const kernels::Progress& progress) const override {
    return run_->next_stop(progress);
  }

  kernels::Handover pause(const kernels::Progress& progress, kernels::Arrival arrival) override {
    const double work = static_cast<double>(coefficients().points) *
                        static_cast<double>(progress.newton_iterations -
                                            std::exchange(iterations_, progress.newton_iterations));
    const double now = router_->clock_->seconds_after(runs_on_device(), work);
    const kernels::Handover wanted = run_->pause(progress, arrival);
    moves_ = router_->measured(place_, work, std::exchange(since_, now), now);
    return moves_ ? kernels::Handover::all_levels : wanted;
  }

  kernels::Next receive(kernels::Arrival arrival) override {
    const kernels::Next next = run_->receive(arrival);
    if (next != kernels::Next::leave && !moves_) return next;
    router_->release(place_, next != kernels::Next::leave);
    return kernels::Next::leave;
  }

 private:
  int runs_on_device() const {
    return router_->is_device(worker_) ? router_->workers_[worker_].runs.load() : 0;
  }

  Router* router_;
  Place place_;
  LiveRun* run_;
  int worker_;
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

double Router::speed_of_cores() const {
  return cpu_speed_ * static_cast<double>(std::ssize(workers_) - devices_);
}

/// A device takes as many runs as would, sharing its present speed, end with the sweep. While
/// latency bounds it, more runs raise that speed, and so its load grows until it is full.
std::size_t Router::room_of(int worker) const {
  const Worker& own = workers_[worker];
  const std::size_t most_live = job_->settings.most_live;
  const std::size_t in_memory = most_live - std::min(most_live, entries_.size() + drawing_);
  if (!is_device(worker) || std::ssize(workers_) == devices_) return in_memory;
  double left = is_drained_
                    ? 0
                    : last_cost_ * static_cast<double>(job_->settings.runs -
                                                       std::min(job_->settings.runs, drawn_));
  double speed = speed_of_cores();
  for (const Worker& any : workers_) {
    left += any.left;
    speed += any.has_failed ? 0 : any.speed;
  }
  const double most = std::max(2.0, cpu_speed_ > 0 ? left / last_cost_ * own.speed / speed : 0);
  return static_cast<std::size_t>(
      std::clamp(std::ceil(most) - own.runs, 0.0, static_cast<double>(in_memory)));
}

/// Even behind all that the cores already have.
bool Router::ends_sooner_on_a_core(const Entry& entry) const {
  double waiting = entry.left;
  for (int core = devices_; core < std::ssize(workers_); ++core) waiting += workers_[core].left;
  return cpu_speed_ > 0 && entry.speed > 0 &&
         entry.left / entry.speed >
             least_usual_gain * std::max(waiting / speed_of_cores(), entry.left / cpu_speed_);
}

void Router::move_work(Entry& entry, int worker) {
  workers_[entry.payer].left -= entry.left;
  entry.payer = worker;
  entry.left = entry.run->work_left();
  workers_[worker].left += entry.left;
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
  move_work(*place, worker);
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
    ++drawn_;
    last_cost_ = run->spec().cost();
    tasks.push_back(hand_over(entries_.insert(entries_.end(), {std::move(run), worker}), worker));
  }
  return tasks;
}

/// Returns whether another worker wants the run.
bool Router::measured(Place place, double work, double since, double now) {
  const double speed = work / std::max(now - since, 1e-9);
  const std::scoped_lock lock(mutex_);
  const auto smooth = [](double& mean, double value) {
    mean = mean > 0 && value > 0 ? std::sqrt(mean * value) : std::max(mean, value);
  };
  Worker& own = workers_[place->worker];
  move_work(*place, place->payer);
  smooth(place->speed, speed);
  if (is_device(place->worker)) {
    smooth(place->device_speed, speed * own.runs);
    Round& round = own.round;
    round.work += work;
    round.start = std::min(round.start, std::max(since, round.last_end));
    if (++round.reports >= own.runs) {
      own.speed = round.work / std::max(now - round.start, 1e-9);
      round = {.last_end = now};
    }
    if (is_drained_ && place->wanted_by < 0 && ends_sooner_on_a_core(*place)) {
      place->wanted_by = devices_;
      move_work(*place, devices_);
    }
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
  workers_[place->payer].left -= place->left;
  ended = std::move(place->run);
  entries_.erase(place);
}

void Router::give_up_on(int device) {
  const std::scoped_lock lock(mutex_);
  workers_[device].has_failed = true;
  std::erase_if(entries_, [&](const Entry& entry) {
    if (entry.worker != device || entry.is_parked) return false;
    if (entry.wanted_by >= 0) workers_[entry.wanted_by].is_asking = false;
    workers_[entry.payer].left -= entry.left;
    --drawn_;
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
