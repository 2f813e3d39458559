#include "kernels/cuda/run_group.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <span>
#include <utility>

namespace compacton::kernels::cuda {
namespace {

/// Both groups may be on the device at once, so each gets half of a tenth of a second.
constexpr double launch_seconds = 0.05;
/// A unit of work is one row of one Newton iteration. The first guess suits a slow GPU.
constexpr double first_seconds_per_work = 5e-6;
constexpr double separator_rows = 16;
/// A launch holds at least one step, which may be a thousand iterations on a slow GPU.
constexpr double patience_a_point = 2e-5;

int threads_for(const Partition& partition) {
  return std::clamp(partition.stretches, warp_lanes, block_threads);
}

}  // namespace

RunGroup::RunGroup(int capacity, int multiprocessors, const DeviceLimits& limits)
    : multiprocessors_(multiprocessors),
      limits_(limits),
      residents_(capacity),
      slots_(capacity),
      device_slots_(capacity),
      runs_(capacity),
      device_runs_(capacity),
      staged_live_(capacity),
      device_live_(capacity),
      work_an_iteration_(capacity),
      seconds_per_work_(first_seconds_per_work) {
  stream_.set_patience(limits.patience);
  for (int slot = capacity; slot-- > 0;) {
    vacant_.push_back(slot);
    slots_[slot] = {};
  }
}

std::size_t RunGroup::room() const {
  const int spare_threads = std::max(0, 4 * block_threads * multiprocessors_ - threads_);
  return std::min<std::size_t>(vacant_.size(),
                               (spare_threads + threads_of_last_ - 1) / threads_of_last_);
}

void RunGroup::admit(std::unique_ptr<Task>& task) {
  const int slot = vacant_.back();
  Resident& resident = residents_[slot];
  resident.prepare(task->coefficients(), std::ssize(task->state().levels[0]), pools_);
  copier_.reserve(points_ + resident.unknowns());
  points_ += resident.unknowns();
  resident.task = std::move(task);
  threads_ += threads_of_last_ = threads_for(resident.partition());
  runs_[slot] = resident.send_program(stream_);
  slots_[slot] = resident.slot(&device_runs_[slot]);
  vacant_.pop_back();
  live_.push_back(slot);
}

void RunGroup::release_vacant() {
  finish_own_work();
  for (const int slot : vacant_) residents_[slot] = {};
  if (live_.empty()) copier_ = {};
}

/// The systems come last, and move their own levels.
void RunGroup::move_rings(Move move, const LevelBuffer& buffer) {
  const auto rings =
      std::ranges::count_if(live_, [this](int slot) { return !residents_[slot].is_system(); });
  if (rings > 0)
    launch_moves(move, device_live_.data(), static_cast<int>(rings), device_slots_.data(), buffer,
                 stream_);
}

LevelBuffer RunGroup::send_states(TaskSource& source) {
  std::vector<int> fresh;
  int most_stretches = 0;
  std::int64_t point = 0;
  for (const int index : live_) {
    slots_[index].first_point = std::exchange(point, point + residents_[index].unknowns());
    most_stretches = std::max(most_stretches, residents_[index].partition().stretches);
    if (slots_[index].is_new) fresh.push_back(index);
  }
  const LevelBuffer buffer = copier_.open(points_, most_stretches);
  stream_.upload(device_slots_.data(), slots_.data(), slots_.size());
  if (fresh.empty()) return buffer;
  source.share_out(fresh.size(), [&](std::size_t i) {
    for (int age = 0; age < level_count; ++age)
      std::ranges::copy(residents_[fresh[i]].task->state().levels[age],
                        copier_.level(slots_[fresh[i]], age));
  });
  for (const int index : fresh)
    copier_.add(slots_[index], residents_[index].unknowns(), level_count);
  copier_.send(stream_);
  const auto [first, last] = std::ranges::minmax(fresh);
  stream_.upload(&device_runs_[first], &runs_[first], last + 1 - first);
  move_rings(Move::scatter_new, buffer);
  return buffer;
}

/// As many as the ring has work for, while all blocks of all the runs stay resident.
int RunGroup::blocks_for(bool one_flux, int stretches, int runs) const {
  const int most =
      std::min({stretches / block_threads, resident_blocks_[one_flux] / runs, limits_.most_blocks});
  return static_cast<int>(std::bit_floor(static_cast<unsigned>(std::max(most, 1))));
}

std::vector<RunGroup::Wave> RunGroup::plan_waves() {
  const auto kind = [this](int slot) {
    const bool is_system = residents_[slot].is_system();
    return std::tuple(is_system, is_system || has_one_flux(runs_[slot].fluxes.form),
                      std::max(residents_[slot].partition().stretches, warp_lanes));
  };
  std::stable_sort(live_.begin(), live_.end(), [&](int a, int b) { return kind(a) < kind(b); });
  std::vector<Wave> waves;
  for (auto first = live_.begin(), end = first; first != live_.end(); first = end) {
    end = std::find_if(first, live_.end(), [&](int slot) { return kind(slot) != kind(*first); });

    const auto count = static_cast<int>(end - first);

    const auto [is_system, one_flux, stretches] = kind(*first);
    waves.push_back({{one_flux, threads_for(residents_[*first].partition()),
                      blocks_for(one_flux, stretches, count)},
                     static_cast<int>(first - live_.begin()),
                     count,
                     is_system});
  }
  return waves;
}

void RunGroup::set_budgets(const Wave& wave, std::size_t waves, TaskSource& source) {
  const LaunchShape& shape = wave.shape;
  // Waves follow each other, and a wave may fill the device several times over.
  const double turns =
      static_cast<double>(waves) * std::ceil(1.0 * wave.count * shape.threads /
                                             (block_threads * resident_blocks_[shape.one_flux]));
  source.share_out(wave.count, [&](std::size_t i) {
    const int index = live_[wave.first + i];
    const Partition& partition = residents_[index].partition();
    const double stretches_a_thread =
        std::ceil(1.0 * partition.stretches / (shape.threads * shape.blocks));
    work_an_iteration_[index] =
        turns * (wave.is_of_systems ? residents_[index].system_work()
                                    : stretches_a_thread *
                                          (static_cast<double>(partition.rows()) + separator_rows));
    Slot& slot = slots_[index];
    slot.barrier = {};
    slot.stop = residents_[index].task->next_stop(slot.progress);
    slot.iteration_limit =
        slot.progress.newton_iterations +
        static_cast<std::int64_t>(launch_seconds / (seconds_per_work_ * work_an_iteration_[index]));
  });
}

void RunGroup::launch(TaskSource& source, const RunGroup& other) {
  if (live_.empty()) return;
  stream_.set_patience(limits_.patience +
                       patience_a_point * static_cast<double>(points_ + other.points_));
  const std::vector<Wave> waves = plan_waves();
  for (const Wave& wave : waves) set_budgets(wave, waves.size(), source);
  std::copy(live_.begin(), live_.end(), staged_live_.data());
  stream_.upload(device_live_.data(), staged_live_.data(), live_.size());
  const LevelBuffer buffer = send_states(source);
  // Each cooperative grid is sized for the whole device. Two could each hold a part, for ever.
  if (std::ranges::any_of(waves, [](const Wave& wave) { return wave.shape.blocks > 1; }))
    stream_.follow(other.stream_);
  stream_.timed([&] {
    for (const auto& [shape, first, count, is_of_systems] : waves) {
      const int* live = device_live_.data() + first;
      is_of_systems ? launch_system_steps(live, count, device_slots_.data(), buffer, stream_)
                    : launch_steps(shape, live, count, device_slots_.data(), stream_);
    }
    // Once the host knows what it wants, a kernel would have to wait for the other group's steps.
    move_rings(Move::gather_all, buffer);
  });
  stream_.download(slots_.data(), device_slots_.data(), slots_.size());
}

void RunGroup::collect(TaskSource& source) {
  if (live_.empty()) return;
  stream_.synchronise();

  // The host's side of a run lies in another core's cache, so this thread never touches it.
  struct Outcome {
    double work = 0;
    int levels = 0;
    Next next = Next::proceed;
  };
  std::vector<Outcome> outcomes(live_.size());
  source.share_out(live_.size(), [&](std::size_t i) {
    Slot& slot = slots_[live_[i]];
    slot.is_new = false;
    Task& task = *residents_[live_[i]].task;
    const std::int64_t iterations =
        slot.progress.newton_iterations - task.state().progress.newton_iterations;
    outcomes[i] = {work_an_iteration_[live_[i]] * static_cast<double>(iterations),
                   levels_in(task.pause(slot.progress, slot.arrival))};
    task.state().progress = slot.progress;
  });
  double most_work = 1;
  for (std::size_t i = 0; i < outcomes.size(); ++i) {
    most_work = std::max(most_work, outcomes[i].work);
    copier_.add(slots_[live_[i]], residents_[live_[i]].unknowns(), outcomes[i].levels);
  }
  // The budget shrinks at once after a slow launch, and at most doubles after a quick one.
  seconds_per_work_ = std::max({stream_.seconds() / most_work, seconds_per_work_ / 2, 1e-9});
  if (!copier_.fetch(stream_)) return;
  stream_.synchronise();

  source.share_out(live_.size(), [&](std::size_t i) {
    auto& [work, levels, next] = outcomes[i];
    Task& task = *residents_[live_[i]].task;
    for (int age = 0; age < levels; ++age)
      std::copy_n(copier_.level(slots_[live_[i]], age), residents_[live_[i]].unknowns(),
                  task.state().levels[age].begin());
    if (levels > 0) next = task.receive(slots_[live_[i]].arrival);
  });
  for (std::size_t i = 0; i < outcomes.size(); ++i) {
    if (outcomes[i].next == Next::reload)
      slots_[live_[i]] = residents_[live_[i]].slot(&device_runs_[live_[i]]);
    if (outcomes[i].next != Next::leave) continue;
    threads_ -= threads_for(residents_[live_[i]].partition());
    points_ -= residents_[live_[i]].unknowns();
    residents_[live_[i]].task.reset();
    vacant_.push_back(live_[i]);
  }
  std::erase_if(live_, [this](int index) { return !residents_[index].task; });
}

}  // namespace compacton::kernels::cuda
