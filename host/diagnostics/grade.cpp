#include "host/diagnostics/grade.hpp"

#include <algorithm>
#include <cmath>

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
  const double multiple = equation.invariant_laws().norm_degree();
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
  const bool norm_is_energy = equation.invariant_laws().norm == InvariantLaws::Norm::energy;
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

}  // namespace

Grade grade_of(const Equation& equation, const NumberTable& series) {
  Flaw from_dx{&estimated_dx_criterion};
  Flaw from_dt{&dt_criterion};
  for (std::size_t row = 0; row < series.rows(); ++row) {
    from_dx.follow(cell_of(series, row, "t"), cell_of(series, row, "estimate_dx"));
    from_dt.follow(cell_of(series, row, "t"), cell_of(series, row, "estimate_dt"));
  }
  std::vector<Flaw> flaws = flaws_of_field(equation, series);
  add_errors(from_dx, from_dt, flaws);
  return std::isnan(series.last("estimate_dx")) ? worst_of(flaws) : good_unless(flaws);
}

Grade verified_grade(const Equation& equation, const NumberTable& series,
                     const Verification& found) {
  const double t = std::fmin(grade_of(equation, series).t, series.last("t"));
  const auto measured = [t](const Criterion& criterion, double measure) {
    Flaw flaw{&criterion};
    // A rerun that fails leaves the answer in doubt, but does not show it to be wrong.
    flaw.follow(t, std::isinf(measure) ? criterion.spoiled : measure);
    return flaw;
  };
  std::vector<Flaw> flaws = flaws_of_field(equation, series);
  // No grid or step would make a chaotic run repeat itself, so its errors say nothing more.
  if (found.sensitivity > chaotic_sensitivity && std::isfinite(found.sensitivity)) {
    // Grid noise is chaotic too, but it has a cure.
    const Grade grade = worst_of(flaws);
    return grade.quality > Quality::good ? grade : Grade{Quality::suspect, chaos_reason, t};
  }
  add_errors(measured(dx_criterion, found.error_dx), measured(dt_criterion, found.error_dt), flaws);
  flaws.push_back(measured(chaos_criterion, found.sensitivity));
  return good_unless(flaws);
}

}  // namespace compacton
