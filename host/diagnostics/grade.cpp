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
/// A shock that is a few points wide adds to the estimate for as long as it lasts.
constexpr Criterion estimated_dx_criterion{"dx", marginal_error, 2};
constexpr Criterion dt_criterion{"dt", marginal_error, 0.5};
constexpr Criterion chaos_criterion{"chaos", chaotic_sensitivity, HUGE_VAL};

/// Keeps the worst finding. Of equally bad ones the first stands, as the likelier cause.
void lower(Grade& grade, const Criterion& criterion, double measure, double t) {
  const Quality quality = criterion.judge(measure);
  if (quality == Quality::good || quality <= grade.quality) return;
  grade = {quality, criterion.reason, std::isnan(grade.t) ? t : grade.t};
}

/// The larger error goes first.
void lower_by_errors(Grade& grade, const Criterion& of_dx, double from_dx, double from_dt,
                     double t) {
  if (from_dt > from_dx) lower(grade, dt_criterion, from_dt, t);
  lower(grade, of_dx, from_dx, t);
  lower(grade, dt_criterion, from_dt, t);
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

}  // namespace

Grade grade_of(const Equation& equation, const NumberTable& series) {
  Grade grade;
  const bool norm_is_energy = equation.invariant_laws().norm == InvariantLaws::Norm::energy;
  double least_noise = HUGE_VAL;
  const std::size_t rows = series.rows();
  for (std::size_t row = 0; row < rows; ++row) {
    const auto cell = [&](SeriesColumn column) {
      return series.cells[row * series_columns.size() + column.index];
    };
    const double t = cell("t");
    const SeriesColumn norm = norm_is_energy ? SeriesColumn("energy") : SeriesColumn("momentum");
    const double drift = norm_is_energy ? cell("energy_drift") : cell("momentum_drift");
    lower(grade, energy_criterion,
          false_energy(equation, t, series.cells[norm.index], cell(norm), drift), t);
    // Noise that the user put in counts only if it grows or stays.
    const double noise = cell("short_wave_share");
    if (noise > 1.5 * least_noise || row + 1 == rows) lower(grade, noise_criterion, noise, t);
    least_noise = std::min(least_noise, noise);
    lower_by_errors(grade, estimated_dx_criterion, cell("estimate_dx"), cell("estimate_dt"), t);
  }
  if (grade.quality == Quality::unknown && !std::isnan(series.last("estimate_dx")))
    grade.quality = Quality::good;
  return grade;
}

Grade with_verification(Grade grade, const Verification& found, double t_end) {
  // No grid or step would make a chaotic run repeat itself, so its errors say nothing more.
  if (found.sensitivity > chaotic_sensitivity && std::isfinite(found.sensitivity) &&
      grade.quality != Quality::spoiled) {
    return {Quality::suspect, chaos_criterion.reason, std::fmin(grade.t, t_end)};
  }
  lower(grade, chaos_criterion, found.sensitivity, t_end);
  // A rerun that fails leaves the answer in doubt, but does not show it to be wrong.
  const auto finite = [](double error) { return std::isinf(error) ? dx_criterion.spoiled : error; };
  lower_by_errors(grade, dx_criterion, finite(found.error_dx), finite(found.error_dt), t_end);
  if (grade.quality == Quality::unknown && !std::isnan(found.error_dx))
    grade.quality = Quality::good;
  return grade;
}

}  // namespace compacton
