// The contract between the scheduler and a backend: take runs, advance each to its next stop, and
// hand its state back. A backend is one core or one GPU. Its function `work` has a thread of its
// own, and returns when the source is empty and every task taken from it has left.
#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <memory>
#include <vector>

#include <functional>
#include "kernels/coefficients.hpp"
#include "kernels/time_step.hpp"

namespace compacton::kernels {

/// A run's changing state on the host. With its coefficients it fixes every later bit.
struct RunState {
  Progress progress;
  std::array<std::vector<double>, level_count>
      levels;  ///< By age. Each field in turn, in ring order.
};

/// The unknown of a stage that has been solved, in ring order.
struct StageValue {
  std::vector<double> v;
  double old_time = 0, time = 0;
  /// Only of a system, whose slopes may depend on them. An explicit stage has its base as `v`.
  std::vector<double> rate = {}, old_rate = {};
};
/// Of one step, by stage.
using StageValues = std::array<StageValue, most_stages>;

/// How much of the state the host asks for.
enum class Handover : int { nothing, field, all_levels };

inline int levels_in(Handover handover) {
  if (handover == Handover::nothing) return 0;
  return handover == Handover::field ? 1 : level_count;
}

enum class Next : int {
  proceed,  ///< Go on from the backend's own state.
  reload,   ///< Go on from the host's state. Only follows a stuck step.
  leave     ///< The run is over, or set aside.
};

/// The host's side of one live run.
class Task {
 public:
  virtual ~Task() = default;
  virtual const RunCoefficients& coefficients() const = 0;
  virtual RunState& state() = 0;
  /// Where the host must next see the run.
  virtual Stop next_stop(const Progress& progress) const = 0;

  /// Called at every pause, at a stop or before it.
  virtual Handover pause(const Progress& progress, Arrival arrival) = 0;
  /// Called once `state()` holds what `pause` asked for, unless that was nothing.
  virtual Next receive(Arrival arrival) = 0;
};

using Tasks = std::deque<std::unique_ptr<Task>>;

class TaskSource {
 public:
  virtual ~TaskSource() = default;
  /// Null if there is no run for this backend now. If it `may_wait`, that there will be none.
  virtual std::unique_ptr<Task> next(bool may_wait) = 0;
  /// The same for up to `most` runs, which other threads may build.
  virtual Tasks several(std::size_t /*most*/, bool may_wait) {
    Tasks tasks;
    if (std::unique_ptr<Task> task = next(may_wait)) tasks.push_back(std::move(task));
    return tasks;
  }

  /// Calls `chore` with each number below `count`, on as many threads as the host can spare.
  virtual void share_out(std::size_t count, const std::function<void(std::size_t)>& chore) = 0;
};

}  // namespace compacton::kernels
