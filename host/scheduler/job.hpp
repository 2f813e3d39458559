// What the workers share while a batch runs. Every method here is called from worker threads.
#pragma once

#include <atomic>
#include <functional>
#include <limits>
#include <mutex>
#include <optional>

#include "compacton/hardware.hpp"
#include "host/cases/output_settings.hpp"
#include "host/diagnostics/recorder.hpp"
#include "host/model/run_spec.hpp"
#include "kernels/backend.hpp"

namespace compacton {

/// With its RunSpec, this fixes every later bit of a run.
struct Checkpoint {
  kernels::RunState state;
  Recording recording;
  double wall_seconds = 0;
  std::string numerics;  ///< As in RunResult.
};

class RunSink {
 public:
  virtual ~RunSink() = default;
  virtual std::optional<Checkpoint> restore(const RunSpec& /*run*/) { return std::nullopt; }
  virtual void save(const RunSpec& /*run*/, const Checkpoint& /*checkpoint*/) {}
  /// The state at t_end, before it is recorded, from which a longer run can go on.
  virtual void save_end(const RunSpec& /*run*/, const Checkpoint& /*checkpoint*/) {}
  virtual void finish(RunResult result) = 0;
  virtual void note(const std::string& /*text*/) {}
};

struct JobSettings {
  OutputSettings output;
  double checkpoint_seconds = std::numeric_limits<double>::infinity();
  double largest_run_memory = 0;
  std::size_t runs = 0;       ///< This process's fair share.
  bool needs_cpu = false;     ///< No GPU can take some run, so none gets any.
  std::size_t most_live = 0;  ///< This and the rest are set by the workers.
  RingPartition partition = RingPartition::cpu;
  InstructionSet instructions = InstructionSet::portable;
};

struct Job {
  std::function<std::optional<RunSpec>()> next_run;
  RunSink* sink;
  JobSettings settings;
  double work = 0;  ///< Of all its runs, where this process knows them.
  /// If it is set, CPU threads call this with each run, and step none.
  std::function<void(const RunSpec&)> analyse = {};

  std::atomic<bool> stop = false;
  std::atomic<std::size_t> runs_done = 0;
  std::atomic<double> work_done = 0;    ///< In the units of RunSpec::cost.
  std::atomic<double> work_spared = 0;  ///< By checkpoints and by early verdicts.
  std::once_flag has_failed = {};
  std::exception_ptr first_error = nullptr;

  /// An error stops the job, and is kept for whoever waits for it.
  void guarded(const std::function<void()>& action) {
    try {
      action();
    } catch (...) {
      stop = true;
      std::call_once(has_failed, [this] { first_error = std::current_exception(); });
    }
  }
};

}  // namespace compacton
