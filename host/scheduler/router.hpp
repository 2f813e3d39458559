// Shares a job between CPU workers and devices. Both give the same bits, so a live run can move.
//
// All draw from the one queue, and speeds are measured as the runs go. A device takes as many runs
// as it can finish before the sweep ends, however slow each is. Once the queue is empty, a run
// moves to where it would end sooner.
#pragma once

#include <atomic>
#include <cmath>
#include <deque>
#include <functional>
#include <list>
#include <memory>
#include <mutex>
#include <vector>

#include "host/machine/chore_pool.hpp"
#include "host/scheduler/live_run.hpp"

namespace compacton {

/// The time that speeds are measured in. Tests script it.
class WorkClock {
 public:
  virtual ~WorkClock() = default;
  /// The calling thread, or the device that it serves, has just done so many iterations, counted by
  /// the point. A device has so many runs, and a core 0.
  virtual double seconds_after(int /*runs_on_device*/, double /*work*/) { return watch_.seconds(); }
  /// The calling thread has nothing to do, and would spend a moment on `pastime`.
  virtual void rest(const std::function<void()>& pastime) { pastime(); }
  /// The calling thread will ask no more.
  virtual void leave() {}

 private:
  Stopwatch watch_;
};

class Router {
 public:
  /// Workers count from 0, devices first.
  Router(Job& job, int devices, int workers, WorkClock& clock);

  /// Null if there is nothing for this worker now.
  std::unique_ptr<kernels::Task> next(int worker);
  /// Up to `most` runs, which the pool builds.
  kernels::Tasks several(int worker, std::size_t most, ChorePool& builders);
  bool is_over();

  /// The device's runs have been dropped. They start again, from a checkpoint if they have one.
  void give_up_on(int device);
  /// Once no worker is left: the dropped runs, unless some worker has seen the job to its end.
  std::optional<std::deque<RunSpec>> abandoned();

 private:
  class RoutedTask;
  static constexpr double least_usual_gain = 1.15;

  /// Speeds are in iterations a second, counted by the point. 0 is unknown.
  struct Entry {
    std::unique_ptr<LiveRun> run;
    int worker;
    int wanted_by = -1;
    bool is_parked = false;
    int payer =
        worker;  ///< Whose `left` holds its own. That changes as soon as it is sent to the cores.
    double speed = 0;         ///< Where it is now.
    double cpu_speed = 0;     ///< When it was last there.
    double device_speed = 0;  ///< When it was last there, times the runs that shared the device.
    double left = 0;          ///< In the units of RunSpec::cost.
  };
  using Place = std::list<Entry>::iterator;

  /// A device's speed is measured once each of its runs has reported.
  struct Round {
    int reports = 0;
    double work = 0, start = HUGE_VAL, last_end = 0;
  };

  struct Worker {
    std::atomic<int> runs = 0;
    double left = 0;   ///< Of its runs.
    double speed = 0;  ///< Of all its runs together.
    Round round;
    bool is_asking = false, has_failed = false;
  };

  bool is_device(int worker) const { return worker < devices_; }
  std::size_t room_of(int worker) const;
  double speed_of_cores() const;
  bool ends_sooner_on_a_core(const Entry& entry) const;
  void move_work(Entry& entry, int worker);
  double speed_on(int worker, const Entry& entry) const;
  void ask_for_a_run(int worker, double least_left, double least_gain = least_usual_gain);
  std::unique_ptr<kernels::Task> hand_over(Place place, int worker);

  bool measured(Place place, double work, double since, double now);
  void release(Place place, bool moves);

  Job* job_;
  int devices_;
  WorkClock* clock_;
  std::mutex mutex_;
  std::list<Entry> entries_;
  std::vector<Worker> workers_;
  std::deque<RunSpec> orphans_;
  double cpu_speed_ = 0;
  double last_cost_ = 0;  ///< Of the run that was drawn last. Those still queued cost no more.
  std::size_t drawing_ = 0, drawn_ = 0;
  bool is_drained_ = false;
};

}  // namespace compacton
