// Runs that are launched together on one stream.
#pragma once

#include <vector>

#include "kernels/cuda/level_copier.hpp"
#include "kernels/cuda/resident.hpp"

namespace compacton::kernels::cuda {

class RunGroup {
 public:
  RunGroup(int capacity, int multiprocessors, const DeviceLimits& limits);

  /// How many more runs like the last it takes, until they would fill the device twice over.
  std::size_t room() const;
  bool is_empty() const { return live_.empty(); }

  /// Takes the task, unless it throws OutOfMemory.
  void admit(std::unique_ptr<Task>& task);

  /// Frees the memory that vacant slots keep for reuse.
  void release_vacant();

  /// Starts every run toward its next stop, and returns without waiting. The other group may still
  /// be on the device.
  void launch(TaskSource& source, const RunGroup& other);

  /// Waits for the launch, and hands each run to its task.
  void collect(TaskSource& source);

 private:
  /// Live runs of one shape, which stand together in `live_`.
  struct Wave {
    LaunchShape shape;
    int first, count;
    bool is_of_systems;
  };

  void move_rings(Move move, const LevelBuffer& buffer);
  LevelBuffer send_states(TaskSource& source);
  std::vector<Wave> plan_waves();
  int blocks_for(bool one_flux, int stretches, int runs) const;
  void set_budgets(const Wave& wave, std::size_t waves, TaskSource& source);

  int multiprocessors_;
  DeviceLimits limits_;
  std::array<int, 2> resident_blocks_{multiprocessors_ * resident_blocks(false),
                                      multiprocessors_* resident_blocks(true)};
  Stream stream_;
  std::vector<Resident> residents_;
  std::vector<int> vacant_, live_;
  int threads_ = 0, threads_of_last_ = block_threads;
  std::int64_t points_ = 0;

  RunPools pools_;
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
