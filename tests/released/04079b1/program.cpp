// Written against commit 04079b1. It must build and pass unchanged with every later release.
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
l = 6
length = 30
points = 200
dt = 0.02
t_end = 0.2
c0 = 1
initial.wave = { shape = "compacton", c = 1, x0 = 15 })",
                         "soliton.toml");
}

Case heat() {
  return Case::from_toml(R"case(equation = "u_t = u_xx - u/2"
rule = "esdirk4"
length = "2*pi"
points = 32
dt = 0.1
t_end = 20
initial.start = { shape = "random", amplitude = 1, wavelength = 3, seed = 1 })case",
                         "heat.toml");
}

void find_answers() {
  const ConvergenceGoal goal{{"u_max"}, 1e-3, "", seconds_in("1m")};
  const Answers found = converge(Sweep(soliton()), goal, "answers");
  const Answer& answer = found.rows.at(0);
  expect(answer.quantity == "u_max" && answer.finding == Convergence::converged &&
             std::abs(answer.value - std::pow(3.5, 0.2)) < 3 * answer.error && answer.runs > 1,
         "converge");
  expect(name_of(Convergence::chaotic) == "chaotic" && with_error_bar(1.234, 0.002)[5] == '(',
         "names");
}

void find_stability() {
  const Findings<WaveStability> waves =
      floquet(Sweep(without_times(soliton())), FloquetGoal{1, ""}, "floquet");
  const auto& [name, wave] = waves.runs.at(0);
  const auto [multiplier, growth_rate, wavelength] = wave.modes.at(0);
  expect(name.id[0] == 'r' && wave.has_orbit && wave.steps == 1 && std::abs(multiplier) > 1 &&
             std::abs(growth_rate - 0.6345) < 0.05 && wavelength > 0,
         "floquet");

  const Findings<Exponents> rates = lyapunov(Sweep(heat()), LyapunovGoal{2, 10.0}, "lyapunov");
  const auto [value, error] = rates.runs.at(0).second.at(0);
  expect(std::abs(value + 0.5) < 1e-3 && error < 0.01 && rates.summary.computed == 1, "lyapunov");
}

void run_an_ensemble() {
  Case source = heat();
  source.sweep("initial.start.seed", {1.0, 2.0}).set("study.average", "initial.start.seed");
  source.set("output.spectra", 0.0);
  const Summary summary = run_to_folder(Sweep(source), "ensemble");
  const EnsembleSummary& ensemble = summary.ensembles.at(0);
  expect(ensemble.runs == 2 && ensemble.failed == 0 && std::isnan(ensemble.median) &&
             summary.warnings.empty() && std::isnan(summary.runs.at(0).error_mu),
         "ensemble");
  expect(run(Sweep(source)).at(0).spectra.rows() > 0, "spectra");
}

void solve_twice() {
  constexpr std::size_t size = 16;
  const std::vector<double> side(size, 1);
  const std::vector<double> centre(size, 6);
  FactoredSystems factored({size, {side, side, centre, side, side}, {}});
  const std::vector<double> rhs(size, 10);
  std::vector<double> u(size);
  expect(factored.solve(rhs, u).size() == 1 && std::abs(u[0] - 1) < 1e-12, "solve");
  factored.solve_unchecked(side, u);
  expect(std::abs(u[0] - 0.1) < 1e-12, "solve_unchecked");
}

}  // namespace

int main() {
  try {
    find_answers();
    find_stability();
    run_an_ensemble();
    solve_twice();
  } catch (const std::exception& error) {
    std::cerr << "failed: " << error.what() << '\n';
    return 1;
  }
}
