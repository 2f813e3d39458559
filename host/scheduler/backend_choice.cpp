#include "host/scheduler/backend_choice.hpp"

#include <algorithm>
#include <bit>
#include <map>

#include "host/input/limits.hpp"
#include "host/input/refuse.hpp"
#include "host/input/words.hpp"
#include "host/machine/graphics.hpp"
#include "host/machine/processor.hpp"
#include "host/scheduler/batch.hpp"
#include "kernels/cuda/cuda_backend.hpp"

namespace compacton {
namespace {

using kernels::cuda::Device;

/// Each device has one rank to drive it.
std::vector<Device> own_devices(std::vector<Device> all, NodeShare share) {
  std::erase_if(
      all, [&](const Device& device) { return device.index % share.gpu_ranks != share.gpu_rank; });
  return all;
}

Case check_case() {
  return Case::from_toml(R"toml(
dt = 0.01
t_end = 0.015
length = "0.3 * points"
c0 = 0.5
mu = 1e-4
initial.wave = { shape = "formula", u = "1 + 0.3 * sin(4 * pi * x / length)" }
)toml");
}

/// Enough for each group of runs to fill the device with a cooperative grid.
std::vector<RunSpec> crowding_runs(int multiprocessors) {
  const unsigned resident = 2 * multiprocessors;
  const unsigned blocks = std::min(128U, std::bit_floor(resident));
  Case source = check_case().set("points", 3072.0 * blocks).set("t_end", 0.01);
  std::vector<RunSpec> runs(std::size_t{2} * (resident / blocks));
  for (unsigned run = 0; run < runs.size(); ++run)
    runs[run] = RunSpace(source.set("mu", 1e-4 * run)).run(0);
  return runs;
}

/// Every form of the flux, under every rule or else on rings of every launch shape.
std::vector<RunSpec> check_runs(const std::vector<Value>& points,
                                const std::vector<std::string>& rules) {
  const Case plain = check_case().sweep("points", points);
  std::vector<RunSpec> runs;
  for (const std::vector<const char*>& equation :
       std::vector<std::vector<const char*>>{{"p=2"},
                                             {"p=5/3"},
                                             {"p=1.45", "l=3/2"},
                                             {"a2=0.5", "l2=7/5", "kappa=0.1"},
                                             {"equation=lagrangian", "r=3", "s=1", "m=4"},
                                             {"equation=u_t + (u*log(u))_x + (exp(-t)*u^2)_xxx + "
                                              "(u_x^2)_x + u_x*u_xx/u = sin(2*pi*x/length)"}}) {
    for (const std::string& rule : rules) {
      const bool is_adaptive = rule == "adaptive";
      if (rule == "avf" && std::string_view(equation[0]).starts_with("equation")) continue;
      Case source = Case(plain)
                        .set("rule", is_adaptive ? "esdirk4" : rule)
                        .set("dt_tolerance", is_adaptive ? 1e-5 : 0);
      for (const char* assignment : equation) source.apply(assignment);
      const RunSpace space(source);
      for (std::size_t i = 0; i < space.size(); ++i) runs.push_back(space.run(i));
    }
  }
  return runs;
}

/// Between them the equations have each operation of the interpreter, on five points and on seven.
/// The rest have each size of the blocks, both kinds of rates, a constraint, and ends.
std::vector<RunSpec> typed_runs() {
  const std::string functions =
      "u_t + (u*log(u))_x + (u^1.3)_xxx + sqrt(u)*u_x/(2 + cos(u)) + abs(u_x) + (u*u_xxx)_x/9 = "
      "erf(u)*exp(-u)*atan(u) + sin(x*u) + (u > 1 ? floor(3*u)/99 : sign(u - 0.8)/99)";
  const std::string serre = "equation=u_t + (u*v)_x = 0; v_t + v*v_x + u_x = (exp(u)*v_xt)_x";
  std::vector<RunSpec> runs;
  for (const std::vector<std::string>& keys : std::vector<std::vector<std::string>>{
           {"equation=" + functions, "scheme=644,866"},
           {serre, "rule=trapezoidal,rk4"},
           {"equation=u_t + u*v_x = u_xx; v_xx - v = u; w_t = v*cos(t)", "fields=u v w",
            "rule=esdirk4", "dt_tolerance=1e-5"},
           {"equation=u_t + u*u_x = u_xx", "ends.left=u = 1 + t", "ends.right=held", "mu=0",
            "rule=midpoint,rk4", "scheme=644,fd4"}}) {
    Case source = check_case().set("points", 83.0);
    for (const std::string& assignment : keys) source.apply(assignment);
    const RunSpace space(source);
    for (std::size_t i = 0; i < space.size(); ++i) runs.push_back(space.run(i));
  }
  return runs;
}

double gap_on(const std::vector<RunSpec>& runs, const Workers& workers, const Workers& judge) {
  const OutputSettings output{.every = 1, .snapshots = {}, .fields = "none"};
  std::map<std::string, std::vector<double>> expected;
  run_in_memory(batch_of(runs, output), output, judge, [&](RunResult result) {
    expected[result.id] = std::move(result.snapshots.back().u);
  });
  double gap = 0;
  run_in_memory(batch_of(runs, output), output, workers, [&](const RunResult& result) {
    if (!result.verdict.completed() || result.pivoted_steps > 0 ||
        (result.backend == "cpu") != workers.devices.empty())
      gap = HUGE_VAL;
    const std::vector<double>& u = expected.at(result.id);
    const double amplitude = std::max(result.series.last("u_max"), -result.series.last("u_min"));
    for (std::size_t m = 0; m < u.size(); ++m)
      gap = kernels::worse(gap, std::abs(result.snapshots.back().u[m] - u[m]) / amplitude);
  });
  return gap;
}

/// Adds the devices that pass their check to the workers, and returns what was wrong with others.
std::vector<std::string> enlist(const std::vector<Device>& devices, Workers& workers,
                                std::vector<std::string>& names) {
  std::vector<std::string> faults;
  for (const Device& device : devices) {
    const std::string name = fmt::format("GPU {} ({})", device.index, device.name);
    try {
      const double gap = gap_to_cpu({.devices = {device.index}, .description = {}});
      // Even a last bit can change a verdict, which must not depend on where a run went.
      if (gap != 0) throw MachineError(fmt::format("it differs from the CPU by {:.1e}", gap));
      workers.devices.push_back(device.index);
      names.push_back(name);
    } catch (const MachineError& error) {
      faults.push_back(fmt::format("{} failed its self-check: {}", name, error.what()));
    }
  }
  return faults;
}

}  // namespace

std::vector<RunSpec> small_check_runs() {
  std::vector<std::string> rules = names_in(time_rules());
  std::erase_if(rules, [](const std::string& name) { return rule_named(name).is_exponential; });
  rules.emplace_back("adaptive");
  std::vector<RunSpec> runs = check_runs({67.0}, rules);
  std::ranges::move(typed_runs(), std::back_inserter(runs));
  return runs;
}

double gap_to_cpu(Workers workers) {
  Workers judge;
  if (!workers.devices.empty())
    judge = {.instructions = choose_instructions({}),
             .devices = {},
             .description = {},
             .partition = RingPartition::device};
  double gap = gap_on(small_check_runs(), workers, judge);
  if (workers.devices.empty()) return gap;
  gap = kernels::worse(gap, gap_on(check_runs({1601.0, 6151.0}, {"trapezoidal"}), workers, judge));
  for (const Device& device : kernels::cuda::find_devices().found) {
    if (device.index == workers.devices[0])
      gap = kernels::worse(gap, gap_on(crowding_runs(device.multiprocessors), workers, judge));
  }
  workers.most_blocks = 1;
  return kernels::worse(gap, gap_on(check_runs({6151.0}, {"midpoint"}), workers, judge));
}

Workers choose_workers(const Hardware& hardware, NodeShare share,
                       const std::function<void(const std::string&)>& note) {
  if (hardware.threads < 0 || hardware.threads > limits::threads) {
    refuse("threads", "must lie between 1 and {}, not {}", limits::threads, hardware.threads);
  }
  Workers workers;
  workers.instructions = choose_instructions(hardware.instructions);
  workers.threads = hardware.threads > 0 ? hardware.threads : allowed_cores();
  workers.description = workers.cpu_description();
  workers.partition = hardware.partition.value_or(RingPartition::cpu);
  const bool insists = hardware.backend == BackendChoice::cuda;
  if (insists && hardware.partition == RingPartition::cpu)
    refuse("--partition cpu", "a GPU needs the partition device");
  if (hardware.backend == BackendChoice::cpu) return workers;
  if (hardware.partition == RingPartition::cpu) {
    if (note && seems_to_have_a_gpu())
      note("Using no GPU, because this sweep has the partition cpu.");
    return workers;
  }

  const kernels::cuda::Devices devices = kernels::cuda::find_devices();
  std::vector<std::string> names;
  std::vector<std::string> faults = enlist(own_devices(devices.found, share), workers, names);
  if (devices.found.empty() && (insists || seems_to_have_a_gpu()))
    faults.push_back(devices.why_none);
  if (insists && names.empty() && !faults.empty())
    throw MachineError("no usable GPU: " + joined(faults, "; "));
  if (!names.empty()) {
    workers.partition = RingPartition::device;
    workers.cpu_steps_too = !insists;
    workers.outlives_devices = true;
    workers.description = joined(names) + (insists ? "" : " and " + workers.description);
  }
  if (note && !faults.empty())
    note(fmt::format("Using {}, because {}.", workers.description, joined(faults, "; ")));
  return workers;
}

}  // namespace compacton
