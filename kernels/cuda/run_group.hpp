// Runs that are launched together on one stream.
#pragma once

#include <vector>

#include "kernels/cuda/level_copier.hpp"
#include "kernels/cuda/resident.hpp"

namespace compacton::kernels::cuda {

class RunGroup {
 public:
  RunGroup(int capacity, int multiprocessors, int most_blocks);

  /// It takes runs until they would fill the device twice over.
  bool is_full() const {
    return vacant_.empty() || threads_ >= 4 * block_threads * multiprocessors_;
  }
  bool is_empty() const { return live_.empty(); }

  /// Takes the task, unless it throws OutOfMemory.
  void admit(std::unique_ptr<Task>& task);

  /// Frees the memory that vacant slots keep for reuse.
  void release_vacant();

  /// Starts every run toward its next stop, and returns without waiting.
  void launch();

  /// Waits for the launch, and hands each run to its task.
  void collect(TaskSource& source);

 private:
  /// Live runs of one shape, which stand together in `live_`.
  struct Wave {
    LaunchShape shape;
    int first, count;
  };

  void send_states();
  std::vector<Wave> plan_waves();
  int blocks_for(bool one_flux, int stretches, int runs) const;
  void set_budgets(const std::vector<Wave>& waves);

  int multiprocessors_, most_blocks_;
  std::array<int, 2> resident_blocks_{multiprocessors_ * resident_blocks(false),
                                      multiprocessors_* resident_blocks(true)};
  Stream stream_;
  std::vector<Resident> residents_;
  std::vector<int> vacant_, live_;
  std::vector<int> unsent_;  ///< The device lacks their state.
  int threads_ = 0;
  std::int64_t points_ = 0;

  LevelCopier copier_;
  PinnedArray<Slot> slots_;
  DeviceArray<Slot> device_slots_;
  PinnedArray<RunCoefficients> runs_;
  DeviceArray<RunCoefficients> device_runs_;
  PinnedArray<int> staged_live_;
  DeviceArray<int> device_live_;
  std::vector<double> work_an_iteration_;  ///< By slot, in the last launch.
  double seconds_per_work_;
};

}  // namespace compacton::kernels::cuda
