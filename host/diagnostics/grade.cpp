#include "host/diagnostics/grade.hpp"

#include <algorithm>
#include <cmath>

#include "host/diagnostics/coarse_companion.hpp"
#include "host/diagnostics/heights.hpp"
#include "host/diagnostics/series.hpp"

namespace compacton {
namespace {

struct Criterion {
  const char* reason;
  double suspect, spoiled;

  Quality judge(double measure) const {
    return measure > spoiled   ? Quality::spoiled
           : measure > suspect ? Quality::suspect
                               : Quality::good;
  }
};

constexpr Criterion energy_criterion{"energy", 0.02, 0.1};
constexpr Criterion noise_criterion{"grid_noise", 4e-3, 4e-2};
constexpr Criterion dx_criterion{"dx", marginal_error, 0.5};
/// The estimate adds up each scale's worst place, and leans further to the safe side.
constexpr Criterion estimated_dx_criterion{"dx", marginal_error, 2};
constexpr Criterion dt_criterion{"dt", marginal_error, 0.5};
/// For the sum of the two estimates, which goes by the name of the larger.
constexpr double largest_sum = 0.025;
constexpr Criterion mostly_dx_criterion{"dx", largest_sum, HUGE_VAL};
constexpr Criterion mostly_dt_criterion{"dt", largest_sum, HUGE_VAL};
constexpr Criterion exact_criterion{exact_reason, marginal_error, HUGE_VAL};
constexpr Criterion chaos_criterion{chaos_reason, chaotic_sensitivity, HUGE_VAL};

/// A criterion's finding at the end of a run, and since when it has been short of good.
struct Flaw {
  const Criterion* criterion;
  double measure = not_applicable;
  double since = not_applicable;
  double as_bad_since = not_applicable;

  void follow(double t, double now) {
    if (std::isnan(now)) return;
    if (criterion->judge(now) != criterion->judge(measure)) as_bad_since = t;
    measure = now;
    since = criterion->judge(now) == Quality::good ? not_applicable : std::fmin(since, t);
  }
};

/// The worst finding stands. Of equally bad ones that is the first, as the likelier cause.
Grade worst_of(std::vector<Flaw> flaws) {
  std::erase_if(flaws, [](const Flaw& flaw) { return std::isnan(flaw.since); });
  std::stable_sort(flaws.begin(), flaws.end(),
                   [](const Flaw& a, const Flaw& b) { return a.as_bad_since < b.as_bad_since; });
  Grade grade;
  for (const Flaw& flaw : flaws) {
    grade.t = std::fmin(grade.t, flaw.since);
    const Quality quality = flaw.criterion->judge(flaw.measure);
    if (quality > grade.quality) grade = {quality, flaw.criterion->reason, grade.t};
  }
  return grade;
}

/// The larger error goes first.
void add_errors(const Flaw& from_dx, const Flaw& from_dt, std::vector<Flaw>& flaws) {
  const bool dt_leads = from_dt.measure > from_dx.measure;
  flaws.insert(flaws.end(), {dt_leads ? from_dt : from_dx, dt_leads ? from_dx : from_dt});
}

/// The change of energy that the equation cannot make, as a share of its scale.
double false_energy(const Equation& equation, double t, double start, double energy, double drift) {
  const double multiple = equation.known_invariants().invariant_laws().norm_degree();
  const bool is_accounted = equation.damping == 0 || multiple > 0;
  if (equation.is_inviscid() && is_accounted) return std::abs(drift);
  if (drift == 0 || equation.nu < 0 || (!is_accounted && equation.damping < 0)) return 0;
  // Viscosity may move an energy of mixed sign either way, but not beyond the size it started at.
  const double undamped = energy * std::exp(multiple * equation.damping * t);
  return std::abs(undamped * drift / (undamped - start)) - 1;
}

double cell_of(const NumberTable& series, std::size_t row, SeriesColumn column) {
  return series.cells[row * series.columns.size() + column.index];
}

/// False energy stays in the field. Noise may die away, but if it has ruled the field, it leaves a
/// doubt. Noise that the user put in counts only if it grows or stays.
std::vector<Flaw> flaws_of_field(const Equation& equation, const NumberTable& series) {
  const bool norm_is_energy =
      equation.known_invariants().invariant_laws().norm == InvariantLaws::Norm::energy;
  const SeriesColumn norm = norm_is_energy ? SeriesColumn("energy") : SeriesColumn("momentum");
  Flaw energy{&energy_criterion};
  Flaw noise{&noise_criterion};
  double least_noise = HUGE_VAL;
  double doubt = 0;
  const std::size_t rows = series.rows();
  for (std::size_t row = 0; row < rows; ++row) {
    const auto cell = [&](SeriesColumn column) { return cell_of(series, row, column); };
    const double t = cell("t");
    const double drift = norm_is_energy ? cell("energy_drift") : cell("momentum_drift");
    energy.follow(
        t, std::fmax(energy.measure, false_energy(equation, t - series.cells[0],
                                                  series.cells[norm.index], cell(norm), drift)));
    const double share = cell("short_wave_share");
    if (share > 1.5 * least_noise || row + 1 == rows) {
      if (share > noise_criterion.spoiled) doubt = noise_criterion.spoiled;
      noise.follow(t, std::max(share, doubt));
    }
    least_noise = std::min(least_noise, share);
  }
  // Estimates mean nothing in a field of noise, even if they were the first to grow.
  if (noise.measure > noise_criterion.spoiled) noise.as_bad_since = 0;
  return {energy, noise};
}

Grade good_unless(const std::vector<Flaw>& flaws) {
  const Grade grade = worst_of(flaws);
  return grade.quality == Quality::unknown ? Grade{Quality::good} : grade;
}

/// Its measure is NaN unless the user gave `exact`, and that is finite at the end.
Flaw distance_from_exact(const Equation& equation, const NumberTable& series, const Parameters& run,
                         double scale) {
  Flaw flaw{&exact_criterion};
  const Value* formula = find_value(run, "exact");
  if (formula == nullptr || to_text(*formula).empty() || std::isnan(series.last("error_max")))
    return flaw;
  const double duration = series.last("t") - series.cells[0];
  double tallest = 0;
  double height = 0;
  for (std::size_t row = 0; row < series.rows(); ++row) {
    const double own = height_between(cell_of(series, row, "u_min"), cell_of(series, row, "u_max"));
    height = row == 0 || equation.fields().count() == 1
                 ? own
                 : remembered_height(
                       own, height,
                       (cell_of(series, row, "t") - cell_of(series, row - 1, "t")) / duration);
    const double error = cell_of(series, row, "error_max");
    tallest = std::max(tallest, height);
    flaw.follow(cell_of(series, row, "t"),
                error == 0 ? 0 : scale * error / std::max(height, faintest_height * tallest));
  }
  return flaw;
}

/// The distance from `exact` is the error itself. The others can then only name its cause.
void add_errors(const Flaw& from_dx, const Flaw& from_dt, const Flaw& from_exact,
                std::vector<Flaw>& flaws) {
  if (std::isnan(from_exact.measure)) return add_errors(from_dx, from_dt, flaws);
  Flaw whole = from_exact;
  // Without a sign of either, the formula may be no solution.
  if (from_dx.measure + from_dt.measure > std::min(from_exact.measure / 10, marginal_error))
    whole.criterion = from_dt.measure > from_dx.measure ? &dt_criterion : &dx_criterion;
  flaws.push_back(whole);
}

}  // namespace

bool may_be_chaos(const Grade& grade, const NumberTable& series) {
  return grade.quality > Quality::good &&
         (grade.reason == dx_criterion.reason || grade.reason == dt_criterion.reason) &&
         noise_criterion.judge(series.last("short_wave_share")) == Quality::good;
}

Grade grade_of(const Equation& equation, const NumberTable& series, const Parameters& run,
               double exact_scale) {
  Flaw from_dx{&estimated_dx_criterion};
  Flaw from_dt{&dt_criterion};
  Flaw sum{&mostly_dx_criterion};
  for (std::size_t row = 0; row < series.rows(); ++row) {
    const auto cell = [&](SeriesColumn column) { return cell_of(series, row, column); };
    from_dx.follow(cell("t"), cell("estimate_dx"));
    from_dt.follow(cell("t"), cell("estimate_dt"));
    // At a shock that spans few points, the error is about twice its estimate.
    const bool is_sharp = cell("short_wave_share") > 2e-5 && !is_always_measured(equation);
    const double of_grid = (is_sharp ? 2 : 1) * cell("estimate_dx");
    if (std::isnan(of_grid)) continue;
    sum.criterion = cell("estimate_dt") > of_grid ? &mostly_dt_criterion : &mostly_dx_criterion;
    // A lone wave's error is known, and then needs no estimate.
    const double known = cell("error_max") / height_between(cell("u_min"), cell("u_max"));
    sum.follow(cell("t"), std::fmin(of_grid + cell("estimate_dt"), exact_scale * known));
  }
  std::vector<Flaw> flaws = flaws_of_field(equation, series);
  const Flaw from_exact = distance_from_exact(equation, series, run, exact_scale);
  add_errors(from_dx, from_dt, from_exact, flaws);
  if (std::isnan(from_exact.measure) && worst_of(flaws).quality == Quality::unknown)
    flaws.push_back(sum);
  return std::isnan(series.last("estimate_dx")) ? worst_of(flaws) : good_unless(flaws);
}

Grade chaotic_grade(const Equation& equation, const NumberTable& series, double t) {
  // Grid noise is chaotic too, but it has a cure.
  const Grade grade = worst_of(flaws_of_field(equation, series));
  return grade.quality > Quality::good ? grade : Grade{Quality::suspect, chaos_reason, t};
}

Grade verified_grade(const Equation& equation, const NumberTable& series, const Parameters& run,
                     const Verification& found, const SmallWaveErrors& of_wave) {
  const double t = std::fmin(grade_of(equation, series, run).t, series.last("t"));
  const auto measured = [t](const Criterion& criterion, double measure) {
    Flaw flaw{&criterion};
    // A rerun that fails leaves the answer in doubt, but does not show it to be wrong.
    flaw.follow(t, std::isinf(measure) ? criterion.spoiled : measure);
    return flaw;
  };
  if (found.sensitivity > chaotic_sensitivity && std::isfinite(found.sensitivity))
    return chaotic_grade(equation, series, t);
  std::vector<Flaw> flaws = flaws_of_field(equation, series);
  add_errors(measured(dx_criterion, found.error_dx), measured(dt_criterion, found.error_dt),
             distance_from_exact(equation, series, run, 1), flaws);
  add_errors(measured(dx_criterion, of_wave.from_dx), measured(dt_criterion, of_wave.from_dt),
             flaws);
  flaws.push_back(measured(chaos_criterion, found.sensitivity));
  return good_unless(flaws);
}

}  // namespace compacton
