// Written against commit 8323ad6. It must build and pass unchanged with every later release.
#include <cmath>
#include <compacton/compacton.hpp>
#include <iostream>

namespace {

using namespace compacton;

void expect(bool holds, const char* what) {
  if (!holds) throw std::logic_error(what);
}

Case soliton() {
  return Case::from_toml(R"(p = 1
l = 2
length = 60
points = 300
t_end = 1
rule = "esdirk4"
dt_tolerance = 1e-7
initial.wave = { shape = "compacton", c = 1, x0 = 20 })",
                         "soliton.toml");
}

void run_in_memory() {
  RunOptions options;
  options.hardware = {BackendChoice::cpu, 1, InstructionSet::portable, RingPartition::device};
  const Sweep sweep(soliton());
  expect(sweep.id(0) == "rbcf42352f485986e", "id");
  const RunResult result = run(sweep, options).at(0);
  const auto [quality, reason, t_quality] = result.grade;
  expect(quality == Quality::good && reason.empty() && std::isnan(t_quality), "grade");
  const auto [rejected, dt_min, dt_max] = result.adaptive;
  expect(rejected >= 0 && dt_min > 0 && dt_min <= dt_max, "adaptive steps");
  expect(result.numerics == std::to_string(numerics_version()), "numerics");
  expect(!result.preview.empty() && result.series.last("estimate_dx") < 0.01, "records");
  expect(name_of(Quality::suspect) == "suspect" && name_of(Cause::step_size) == "step_size" &&
             name_of(RingPartition::device) == "device",
         "names");
}

void run_in_folders() {
  const Summary summary = run_to_folder(Sweep(soliton().set("study.verify", "true")), "whole");
  const auto [error_dx, error_dt, sensitivity] = summary.runs.at(0).verification;
  expect(error_dx < 1e-3 && error_dt < 1e-3 && sensitivity < chaotic_sensitivity, "verification");
  expect(summary.runs.at(0).grade.quality == Quality::good && summary.advice.empty(), "summary");
  expect(tables_so_far("whole", "so-far").runs.size() == 1, "tables_so_far");

  const ThresholdSearch search{"mu", 0.01, 0.1, 0.5, 2, 1, {"u_max<10"}};
  const Threshold found = find_thresholds(soliton(), search, "search").rows.at(0);
  expect(found.finding == Finding::all_stable && found.runs == 2, "threshold");
  try {
    tables_after_kill("whole");
  } catch (const InputError&) {
    return;
  }
  expect(false, "tables_after_kill");
}

}  // namespace

int main() {
  try {
    run_in_memory();
    run_in_folders();
  } catch (const std::exception& error) {
    std::cerr << "failed: " << error.what() << '\n';
    return 1;
  }
}
