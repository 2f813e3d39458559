#include "host/scheduler/backend_choice.hpp"

#include <algorithm>
#include <map>

#include "host/input/limits.hpp"
#include "host/input/refuse.hpp"
#include "host/input/words.hpp"
#include "host/machine/processor.hpp"
#include "host/scheduler/batch.hpp"
#include "kernels/cuda/cuda_backend.hpp"

namespace compacton {
namespace {

using kernels::cuda::Device;

std::vector<Device> own_devices(const std::vector<Device>& all, NodeShare share) {
  const int count = static_cast<int>(all.size());
  std::vector<Device> own;
  for (int i = 0; i < count; ++i) {
    if (i % share.ranks == share.rank % count) own.push_back(all[i]);
  }
  return own;
}

/// Empty if the device passes.
std::string fault_of(const Device& device) {
  try {
    const double gap = gap_to_cpu({.devices = {device.index}, .description = {}}, check_case());
    if (gap <= backend_agreement) return {};
    return fmt::format("it differs from the CPU by {:.1e}", gap);
  } catch (const MachineError& error) {
    return error.what();
  }
}

}  // namespace

Case check_case() {
  const std::vector<std::string> rules = names_in(time_rules());
  return Case::from_toml(R"toml(
    p = [2, "5/3"]
    l = [2, "5/3"]
    points = 67
    length = 20
    dt = 0.01
    t_end = 0.04
    c0 = 0.5
    mu = 1e-3
    initial.wave = { shape = "formula", u = "1 + 0.3 * sin(2 * pi * x / length)" }
    output.every = 1)toml")
      .sweep("rule", {rules.begin(), rules.end()});
}

double gap_to_cpu(const Workers& workers, const Case& check) {
  const Sweep::Contents sweep(check);
  std::map<std::string, std::vector<double>> expected;
  run_in_memory(batch_of(sweep), sweep.output, {}, [&](RunResult result) {
    expected[result.id] = std::move(result.snapshots.back().u);
  });
  double gap = 0;
  run_in_memory(batch_of(sweep), sweep.output, workers, [&](const RunResult& result) {
    if (!result.verdict.completed() || result.pivoted_steps > 0) gap = HUGE_VAL;
    const std::vector<double>& u = expected.at(result.id);
    const double amplitude = std::max(result.series.last("u_max"), -result.series.last("u_min"));
    for (std::size_t m = 0; m < u.size(); ++m) {
      gap = kernels::worse(gap, std::abs(result.snapshots.back().u[m] - u[m]) / amplitude);
    }
  });
  return gap;
}

Workers choose_workers(const Hardware& hardware, NodeShare share,
                       const std::function<void(const std::string&)>& note) {
  if (hardware.threads < 0 || hardware.threads > limits::threads) {
    refuse("threads", "must lie between 1 and {}, not {}", limits::threads, hardware.threads);
  }
  Workers workers;
  workers.instructions = choose_instructions(hardware.instructions);
  workers.threads = hardware.threads > 0 ? hardware.threads : allowed_cores();
  workers.description = fmt::format("{} CPU thread{} ({})", workers.threads,
                                    workers.threads == 1 ? "" : "s", name_of(workers.instructions));
  if (hardware.backend == BackendChoice::cpu) return workers;

  const kernels::cuda::Devices devices = kernels::cuda::find_devices();
  std::vector<std::string> names;
  std::vector<std::string> faults;
  if (devices.found.empty()) faults.push_back(devices.why_none);
  for (const Device& device : own_devices(devices.found, share)) {
    const std::string name = fmt::format("GPU {} ({})", device.index, device.name);
    if (const std::string fault = fault_of(device); fault.empty()) {
      workers.devices.push_back(device.index);
      names.push_back(name);
    } else {
      faults.push_back(fmt::format("{} failed its self-check: {}", name, fault));
    }
  }
  if (names.empty() && hardware.backend == BackendChoice::cuda) {
    throw MachineError("no usable GPU: " + joined(faults, "; "));
  }
  if (!names.empty()) workers.description = joined(names);
  if (note && !faults.empty()) {
    note(fmt::format("Using {}, because {}.", workers.description, joined(faults, "; ")));
  }
  return workers;
}

}  // namespace compacton
