#include "kernels/cuda/run_group.hpp"

#include <algorithm>
#include <cmath>
#include <set>

namespace compacton::kernels::cuda {
namespace {

/// Both groups may be on the device at once, so each gets half of a tenth of a second.
constexpr double launch_seconds = 0.05;
/// A unit of work is one row of one Newton iteration. The first guess suits a slow GPU.
constexpr double first_seconds_per_work = 5e-6;
constexpr double separator_rows = 16;

}  // namespace

RunGroup::RunGroup(int capacity, int multiprocessors)
    : multiprocessors_(multiprocessors),
      residents_(capacity),
      slots_(capacity),
      device_slots_(capacity),
      staged_live_(capacity),
      device_live_(capacity),
      seconds_per_work_(first_seconds_per_work) {
  for (int slot = capacity; slot-- > 0;) {
    vacant_.push_back(slot);
    slots_[slot] = {};
  }
}

void RunGroup::admit(std::unique_ptr<Task>& task) {
  const int slot = vacant_.back();
  residents_[slot].prepare(task->coefficients());
  residents_[slot].task = std::move(task);
  vacant_.pop_back();
  live_.push_back(slot);
}

void RunGroup::release_vacant() {
  for (const int slot : vacant_) residents_[slot] = {};
}

double RunGroup::work_of(int slot, std::int64_t iterations) const {
  return turns_ * static_cast<double>(iterations) *
         (static_cast<double>(residents_[slot].rows()) + separator_rows);
}

void RunGroup::update_live_list() {
  for (; uploaded_ < live_.size(); ++uploaded_) {
    slots_[live_[uploaded_]] = residents_[live_[uploaded_]].upload(stream_);
  }
  std::copy(live_.begin(), live_.end(), staged_live_.data());
  stream_.upload(device_live_.data(), staged_live_.data(), live_.size());
}

void RunGroup::set_budgets() {
  for (const int index : live_) {
    Slot& slot = slots_[index];
    slot.stop = residents_[index].task->next_stop(slot.progress);
    slot.iteration_limit =
        slot.progress.newton_iterations +
        static_cast<std::int64_t>(launch_seconds / (seconds_per_work_ * work_of(index, 1)));
  }
}

void RunGroup::launch() {
  if (live_.empty()) return;
  update_live_list();
  std::set<FluxForm> forms;
  for (const int slot : live_) forms.insert(residents_[slot].task->coefficients().flux_form);
  turns_ = static_cast<double>(forms.size()) *
           std::ceil(static_cast<double>(live_.size()) / multiprocessors_);
  set_budgets();

  stream_.upload(device_slots_.data(), slots_.data(), slots_.size());
  stream_.timed([&] {
    for (const FluxForm form : forms)
      launch_steps(form, device_live_.data(), static_cast<int>(live_.size()), device_slots_.data(),
                   stream_);
  });
  stream_.download(slots_.data(), device_slots_.data(), slots_.size());
}

void RunGroup::collect() {
  if (live_.empty()) return;
  stream_.synchronise();
  double most_work = 1;
  std::vector<int> levels(residents_.size());
  for (const int index : live_) {
    const Slot& slot = slots_[index];
    Task& task = *residents_[index].task;
    const std::int64_t iterations =
        slot.progress.newton_iterations - task.state().progress.newton_iterations;
    most_work = std::max(most_work, work_of(index, iterations));
    levels[index] = levels_in(task.pause(slot.progress, slot.arrival));
    residents_[index].download(slot.progress, levels[index], stream_);
  }
  // The budget shrinks at once after a slow launch, and at most doubles after a quick one.
  seconds_per_work_ = std::max({stream_.seconds() / most_work, seconds_per_work_ / 2, 1e-9});

  stream_.synchronise();
  for (const int index : live_) {
    Resident& resident = residents_[index];
    Slot& slot = slots_[index];
    resident.unpack(slot.progress, levels[index]);
    const Next next = levels[index] > 0 ? resident.task->receive(slot.arrival) : Next::proceed;
    if (next == Next::reload) slot = resident.upload(stream_);
    if (next != Next::leave) continue;
    resident.task.reset();
    vacant_.push_back(index);
  }
  std::erase_if(live_, [this](int index) { return !residents_[index].task; });
  uploaded_ = live_.size();
}

}  // namespace compacton::kernels::cuda
