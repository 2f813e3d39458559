#include "kernels/cuda/run_group.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <span>

namespace compacton::kernels::cuda {
namespace {

/// Both groups may be on the device at once, so each gets half of a tenth of a second.
constexpr double launch_seconds = 0.05;
/// A unit of work is one row of one Newton iteration. The first guess suits a slow GPU.
constexpr double first_seconds_per_work = 5e-6;
constexpr double separator_rows = 16;

int threads_for(const Partition& partition) {
  return std::clamp(partition.stretches, warp_lanes, block_threads);
}

}  // namespace

RunGroup::RunGroup(int capacity, int multiprocessors, int most_blocks)
    : multiprocessors_(multiprocessors),
      most_blocks_(most_blocks),
      residents_(capacity),
      slots_(capacity),
      device_slots_(capacity),
      runs_(capacity),
      device_runs_(capacity),
      staged_live_(capacity),
      device_live_(capacity),
      work_an_iteration_(capacity),
      seconds_per_work_(first_seconds_per_work) {
  for (int slot = capacity; slot-- > 0;) {
    vacant_.push_back(slot);
    slots_[slot] = {};
  }
}

void RunGroup::admit(std::unique_ptr<Task>& task) {
  const int slot = vacant_.back();
  residents_[slot].prepare(task->coefficients());
  copier_.reserve(level_count * (live_.size() + 1),
                  level_count * (points_ + task->coefficients().points));
  points_ += task->coefficients().points;
  residents_[slot].task = std::move(task);
  threads_ += threads_for(residents_[slot].partition());
  vacant_.pop_back();
  live_.push_back(slot);
  unsent_.push_back(slot);
}

void RunGroup::release_vacant() {
  for (const int slot : vacant_) residents_[slot] = {};
  if (live_.empty()) copier_ = {};
}

void RunGroup::send_states() {
  copier_.clear();
  for (const int slot : unsent_) {
    const Resident& resident = residents_[slot];
    runs_[slot] = resident.send_program(stream_);
    stream_.upload(&device_runs_[slot], &runs_[slot], 1);
    slots_[slot] = resident.slot(&device_runs_[slot]);
    for (int age = 0; age < level_count; ++age)
      copier_.add(resident.move_of(slots_[slot].progress.step, age));
  }
  copier_.open();
  std::size_t number = 0;
  for (const int slot : unsent_) {
    for (const std::vector<double>& level : residents_[slot].task->state().levels)
      std::copy(level.begin(), level.end(), copier_.level(number++));
  }
  copier_.send(stream_);
  unsent_.clear();
}

/// As many as the ring has work for, while all blocks of all the runs stay resident.
int RunGroup::blocks_for(bool one_flux, int stretches, int runs) const {
  const int most =
      std::min({stretches / block_threads, resident_blocks_[one_flux] / runs, most_blocks_});
  return static_cast<int>(std::bit_floor(static_cast<unsigned>(std::max(most, 1))));
}

std::vector<RunGroup::Wave> RunGroup::plan_waves() {
  const auto kind = [this](int slot) {
    return std::pair(has_one_flux(runs_[slot].fluxes.form),
                     std::max(runs_[slot].stretches, warp_lanes));
  };
  std::stable_sort(live_.begin(), live_.end(), [&](int a, int b) { return kind(a) < kind(b); });
  std::vector<Wave> waves;
  for (auto first = live_.begin(), end = first; first != live_.end(); first = end) {
    end = std::find_if(first, live_.end(), [&](int slot) { return kind(slot) != kind(*first); });

    const auto count = static_cast<int>(end - first);

    const auto [one_flux, stretches] = kind(*first);
    waves.push_back({{one_flux, threads_for(residents_[*first].partition()),
                      blocks_for(one_flux, stretches, count)},
                     static_cast<int>(first - live_.begin()),
                     count});
  }
  return waves;
}

void RunGroup::set_budgets(const std::vector<Wave>& waves) {
  for (const auto& [shape, first, count] : waves) {
    // Waves follow each other, and a wave may fill the device several times over.
    const double turns =
        static_cast<double>(waves.size()) *
        std::ceil(1.0 * count * shape.threads / (block_threads * resident_blocks_[shape.one_flux]));
    for (const int index : std::span(live_).subspan(first, count)) {
      const Partition& partition = residents_[index].partition();
      const double stretches_a_thread =
          std::ceil(1.0 * partition.stretches / (shape.threads * shape.blocks));
      work_an_iteration_[index] =
          turns * stretches_a_thread * (static_cast<double>(partition.rows()) + separator_rows);
      Slot& slot = slots_[index];
      slot.barrier = {};
      slot.stop = residents_[index].task->next_stop(slot.progress);
      slot.iteration_limit = slot.progress.newton_iterations +
                             static_cast<std::int64_t>(
                                 launch_seconds / (seconds_per_work_ * work_an_iteration_[index]));
    }
  }
}

void RunGroup::launch() {
  if (live_.empty()) return;
  send_states();
  const std::vector<Wave> waves = plan_waves();
  set_budgets(waves);
  std::copy(live_.begin(), live_.end(), staged_live_.data());
  stream_.upload(device_live_.data(), staged_live_.data(), live_.size());
  stream_.upload(device_slots_.data(), slots_.data(), slots_.size());
  stream_.timed([&] {
    for (const auto& [shape, first, count] : waves)
      launch_steps(shape, device_live_.data() + first, count, device_slots_.data(), stream_);
  });
  stream_.download(slots_.data(), device_slots_.data(), slots_.size());
}

void RunGroup::collect(TaskSource& source) {
  if (live_.empty()) return;
  stream_.synchronise();

  struct Outcome {
    int levels = 0;
    std::size_t first_level = 0;
    Next next = Next::proceed;
  };
  std::vector<Outcome> outcomes;
  double most_work = 1;
  copier_.clear();
  std::size_t copied = 0;
  for (const int index : live_) {
    const Slot& slot = slots_[index];
    Task& task = *residents_[index].task;
    const std::int64_t iterations =
        slot.progress.newton_iterations - task.state().progress.newton_iterations;
    most_work = std::max(most_work, work_an_iteration_[index] * static_cast<double>(iterations));
    const int levels = levels_in(task.pause(slot.progress, slot.arrival));
    task.state().progress = slot.progress;
    outcomes.push_back({levels, copied});
    for (int age = 0; age < levels; ++age)
      copied = 1 + copier_.add(residents_[index].move_of(slot.progress.step, age));
  }
  // The budget shrinks at once after a slow launch, and at most doubles after a quick one.
  seconds_per_work_ = std::max({stream_.seconds() / most_work, seconds_per_work_ / 2, 1e-9});
  copier_.open();
  copier_.fetch(stream_);
  stream_.synchronise();

  source.share_out(live_.size(), [&](std::size_t i) {
    auto& [levels, first_level, next] = outcomes[i];
    Task& task = *residents_[live_[i]].task;
    for (int age = 0; age < levels; ++age)
      std::copy_n(copier_.level(first_level + age), task.coefficients().points,
                  task.state().levels[age].begin());
    if (levels > 0) next = task.receive(slots_[live_[i]].arrival);
  });
  for (std::size_t i = 0; i < outcomes.size(); ++i) {
    if (outcomes[i].next == Next::reload) unsent_.push_back(live_[i]);
    if (outcomes[i].next != Next::leave) continue;
    threads_ -= threads_for(residents_[live_[i]].partition());
    points_ -= residents_[live_[i]].partition().points;
    residents_[live_[i]].task.reset();
    vacant_.push_back(live_[i]);
  }
  std::erase_if(live_, [this](int index) { return !residents_[index].task; });
}

}  // namespace compacton::kernels::cuda
