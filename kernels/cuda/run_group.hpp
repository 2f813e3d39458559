// Runs that are launched together on one stream.
#pragma once

#include <vector>

#include "kernels/cuda/resident.hpp"

namespace compacton::kernels::cuda {

class RunGroup {
 public:
  RunGroup(int capacity, int multiprocessors);

  bool is_full() const { return vacant_.empty(); }
  bool is_empty() const { return vacant_.size() == residents_.size(); }

  /// Takes the task, unless it throws OutOfMemory.
  void admit(std::unique_ptr<Task>& task);
  /// Frees the memory that vacant slots keep for reuse.
  void release_vacant();
  /// Starts every run toward its next stop, and returns without waiting.
  void launch();
  /// Waits for the launch, and hands each run to its task.
  void collect();

 private:
  void update_live_list();
  void set_budgets();
  double work_of(int slot, std::int64_t iterations) const;

  int multiprocessors_;
  Stream stream_;
  std::vector<Resident> residents_;
  std::vector<int> vacant_;
  std::vector<int> live_;
  std::size_t uploaded_ = 0;  ///< The first of `live_` whose state the device lacks.
  PinnedArray<Slot> slots_;
  DeviceArray<Slot> device_slots_;
  PinnedArray<int> staged_live_;
  DeviceArray<int> device_live_;
  double seconds_per_work_;
  double turns_ = 1;  ///< How many times over the last launch filled the device.
};

}  // namespace compacton::kernels::cuda
