// Written against commit 2207d92. It must build and pass unchanged with every later release.
#include <cmath>
#include <compacton/compacton.hpp>
#include <iostream>

namespace {

using namespace compacton;

void expect(bool holds, const char* what) {
  if (!holds) throw std::logic_error(what);
}

Case lone_compacton() {
  Case source = Case::from_toml("length = 40\ndx = 0.1\ndt = 0.01\nt_end = 0.5", "lone.toml");
  source.set("c0", 1.0).set("initial.wave.shape", "compacton").apply("initial.wave.c=1");
  return source.set("initial.wave.x0", "40/2").sweep("scheme", {"644", "444"});
}

void run_in_memory() {
  const Sweep sweep(lone_compacton());
  expect(sweep.name() == "lone" && sweep.size() == 2 && sweep.warnings().empty(), "sweep");
  expect(sweep.id(0) == "r89b635f3ac507b22", "id");
  expect(sweep.swept_keys() == std::vector<std::string>{"scheme"}, "swept keys");
  expect(to_text(*find_value(sweep.parameters(1), "tau")) == "5", "parameters");
  expect(sweep.estimate(Hardware{BackendChoice::cpu, 1, {}}, Shard{0, 2}).runs == 1, "estimate");

  RunOptions options;
  options.hardware = {BackendChoice::cpu, allowed_cores(), available_instruction_sets().front()};
  double fraction = 0;
  options.on_progress = [&](const ProgressReport& report) { fraction = report.fraction; };
  options.on_note = [](const std::string&) {};
  options.should_stop = [] { return false; };
  const RunResult result = run(sweep, options).at(0);
  const auto [cause, t_reached, t_failure, x_failure] = result.verdict;
  expect(cause == Cause::none && t_reached == 0.5 && std::isnan(t_failure + x_failure), "verdict");
  expect(fraction > 0.999 && result.steps == 50 && result.backend == "cpu", "counts");
  expect(result.series.last("error_max") < 1e-3 && result.series.at(0, "t") == 0, "series");
  expect(std::abs(result.peaks.last("height") - 4.0 / 3) < 1e-4, "peaks");
  expect(result.snapshots.back().u.size() == 400 && result.grid.x(10) == 1, "field");

  int received = 0;
  Case restart = lone_compacton().start_from(Samples{{}, result.snapshots.back().u});
  run_each(Sweep(restart), [&](const RunResult& each) { received += each.verdict.completed(); });
  expect(received == 2 && name_of(Cause::newton) == "newton", "run_each");
}

void run_in_folders() {
  const Sweep sweep(lone_compacton());
  const Cluster cluster;
  RunOptions options;
  options.cluster = &cluster;
  options.recompute = true;
  options.checkpoint_seconds = 1;
  expect(run_to_folder(sweep, "whole", options).computed == 2, "run_to_folder");
  for (const int index : {0, 1}) {
    options.shard = {index, 2};
    run_to_folder(sweep, "part" + std::to_string(index), options);
  }
  const Summary summary = merge({"part0", "part1"}, "merged");
  expect(!summary.interrupted && summary.runs.at(1).swept_values.at(0) == "444", "merge");
  CompareOptions tolerances;
  tolerances.set_tolerance("energy=1e-9");
  const Comparison comparison = compare("whole", "merged", tolerances);
  comparison.write_junit("junit.xml");
  expect(comparison.runs.size() == 2 && comparison.differing() == 0, "compare");
  const Thresholds found =
      find_thresholds(lone_compacton(), {"mu", 0.01, 0.1, 0.5, 2, 1}, "search");
  expect(found.rows.at(0).finding == Finding::all_stable, "threshold");
}

void use_the_rest() {
  const std::vector<double> zeros(16, 0);
  const std::vector<double> twos(16, 2);
  std::vector<double> x(16);
  const auto statuses =
      solve({8, {zeros, zeros, twos, zeros, zeros}, twos}, x, {Solver::cpu, {}, 0});
  expect(statuses.at(1) == SolveStatus::solved && x[15] == 1, "solve");
  expect(derive_scheme("464").tau == "180/7", "scheme");
  expect(selftest().passed() && !version().empty() && !commit().empty(), "selftest");
  try {
    Case().set("no_such_key", 1.0);
  } catch (const InputError&) {
    return;
  }
  expect(false, "error");
}

}  // namespace

int main() {
  try {
    run_in_memory();
    run_in_folders();
    use_the_rest();
  } catch (const std::exception& error) {
    std::cerr << "failed: " << error.what() << '\n';
    return 1;
  }
}
