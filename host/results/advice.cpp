#include "host/results/advice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/cases/resolve_run.hpp"
#include "host/diagnostics/grade.hpp"
#include "host/input/number.hpp"
#include "host/input/words.hpp"

namespace compacton {
namespace {

/// The cures for one run. Each is a setting that can be typed as it stands.
class Cures {
 public:
  explicit Cures(const RunFacts& run) : run_(&run), model_(model_of(run.parameters)) {}

  std::vector<std::string> of_instability() const {
    const std::string& cure = run_->cured_by;
    if (cure == "dt" || cure == "either")
      return {shorter_step(0.5) + ", which the autopsy confirms"};
    if (cure == "dx") return {finer_grid(0.5) + ", which the autopsy confirms"};
    std::vector<std::string> cures = has_edges() ? at_edges() : std::vector{finer_grid(0.5)};
    if (run_->verdict.cause == Cause::step_size) {
      cures.push_back(fmt::format("dt_tolerance = {:.1g}",
                                  std::clamp(100 * model_.clock.tolerance, 1e-10, 0.01)));
      return cures;
    }
    const bool strains =
        !model_.clock.is_adaptive() &&
        run_->newton_iterations > 6 * model_.rule->table.stages * (run_->steps + 5);
    if (cure.empty() && (strains || !has_edges()))
      cures.insert(cures.begin(), shorter_step(strains ? 0.25 : 0.5));
    if (run_->verdict.cause == Cause::amplitude)
      cures.emplace_back("a larger blowup_factor, if u really grows");
    return cures;
  }

  std::vector<std::string> of_grade() const {
    const std::string& reason = run_->grade.reason;
    if (reason == "chaos") return {"a shorter t_end, or statistics over many runs"};
    if (reason == "dt" || reason == "dx") {
      std::vector<std::string> both;
      if (reason == "dx" || run_->last_row.last("estimate_dx") > marginal_error)
        both.push_back(finer_grid(refinement("estimate_dx", has_edges() ? 2 : 4)));
      if (reason == "dt" || run_->last_row.last("estimate_dt") > marginal_error)
        both.push_back(shorter_step(refinement("estimate_dt", model_.rule->order)));
      return {joined(both, " with ")};
    }
    if (!has_edges()) {
      if (run_->last_row.last("estimate_dt") > run_->last_row.last("estimate_dx"))
        return {shorter_step(0.25)};
      return {finer_grid(0.5) + " with " + shorter_step(0.5)};
    }
    std::vector<std::string> cures{more_viscosity()};
    if (!model_.rule->damps_noise)
      cures.emplace_back(R"(rule = "tr-bdf2", which damps grid noise)");
    return cures;
  }

 private:
  bool has_edges() const { return model_.equation->wave_traits().has_edges; }

  /// The factor that should bring an error well within the grade's limit.
  double refinement(const char* estimate, int order) const {
    const double error = std::fmax(run_->last_row.last(estimate), 2 * marginal_error);
    return std::clamp(std::pow(marginal_error / (4 * error), 1.0 / order), 0.05, 0.5);
  }

  std::string shorter_step(double factor) const {
    const Clock& clock = model_.clock;
    if (!clock.is_adaptive()) return fmt::format("dt = {:.2g}", factor * clock.dt);
    return fmt::format("dt_tolerance = {:.1g}",
                       std::pow(factor, model_.stages().estimate.order) * clock.tolerance);
  }

  std::string finer_grid(double factor) const {
    return fmt::format("points = {}",
                       std::min(4LL, std::llround(std::ceil(1 / factor))) * model_.grid.points);
  }

  std::string more_viscosity() const {
    const double dx = model_.grid.dx();
    return fmt::format(
        "mu = {:g}", round_to_digits(std::max({4 * model_.equation->mu, 0.1 * dx * dx, 1e-4}), 1));
  }

  /// Where u falls to zero the dispersion vanishes, and under an even power it then changes sign.
  std::vector<std::string> at_edges() const {
    const Equation& equation = *model_.equation;
    std::vector<std::string> cures;
    if (equation.wave_traits().reverses_dispersion && run_->last_row.last("u_min") < 0) {
      cures.emplace_back(R"(flux = "odd")");
    }
    cures.insert(equation.mu > 0 ? cures.begin() : cures.end(), more_viscosity());
    if (equation.c0 == 0) cures.emplace_back("a moving frame such as c0 = 1");
    return cures;
  }

  const RunFacts* run_;
  Model model_;
};

}  // namespace

void Adviser::consider(const RunFacts& run) {
  const bool completed = run.verdict.completed();
  if (completed && run.grade.quality <= Quality::good) return;
  Trouble& trouble = troubles_[completed ? "not good (" + run.grade.reason + ")" : "unstable"];
  if (trouble.runs++ > 0) return;
  const Cures cures(run);
  trouble.cures = joined(completed ? cures.of_grade() : cures.of_instability(), ", or ");
}

std::vector<std::string> Adviser::advice() const {
  std::vector<std::pair<std::string, Trouble>> ranked(troubles_.begin(), troubles_.end());
  std::stable_sort(ranked.begin(), ranked.end(),
                   [](const auto& a, const auto& b) { return a.second.runs > b.second.runs; });
  std::vector<std::string> lines;
  for (const auto& [name, trouble] : ranked) {
    if (lines.size() == 2) break;
    lines.push_back(trouble.runs == 1 ? fmt::format("1 run is {}. Try {}.", name, trouble.cures)
                                      : fmt::format("{} runs are {}. For the first, try {}.",
                                                    trouble.runs, name, trouble.cures));
  }
  return lines;
}

}  // namespace compacton
