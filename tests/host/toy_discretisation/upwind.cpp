// A toy discretisation: first-order upwind differences for u_t + f(u)_x = 0, with no matrix. This
// file and its entry in the table of schemes are all that the program needs to run it.
#include <algorithm>
#include <utility>

#include "host/algebra/evaluation.hpp"
#include "host/discretisation/discretisation.hpp"
#include "host/discretisation/rules.hpp"
#include "host/problem/equation_family.hpp"
#include "kernels/stepping.hpp"

namespace compacton {
namespace {

using namespace kernels;
using Values = std::vector<double>;

double norm_of(const Values& values) {
  double norm = 0;
  for (const double value : values) norm = worse(norm, std::abs(value));
  return norm;
}

/// Solves a stage by the explicit iteration v = known - h G(v), so steps must be short.
class UpwindRing final : public Integrator {
 public:
  UpwindRing(const RunCoefficients& run, algebra::Expression flux, const Grid& grid)
      : run_(&run),
        flux_(std::move(flux)),
        grid_(grid),
        slots_(run.rule.slots, Values(run.points)) {}

  void write(int column, const double* u) override { slots_[column].assign(u, u + grid_.points); }
  void read(int column, double* u) const override { std::ranges::copy(slots_[column], u); }
  Arrival advance(Stop stop, Progress& progress) override {
    return kernels::advance(*this, *run_, stop, progress);
  }

  const StepPlan& plan(const StepShape& shape) { return plan_.on_host(*run_, shape); }

  Norms iterate(const Stage& stage, Start start) {
    const StageRule& rule = *stage.rule;
    const double h = run_->rule.diagonal.at(rule.diagonal) * plan_.shape.dt;
    const Values& old = slot(stage.step, 0);
    Values& v = slot(stage.step, rule.target);
    if (start == Start::new_stage) {
      const double weight = !rule.has_old_fluxes() ? 0 : rule.has_mass() ? rule.slope_weight : 1;
      known_ = sum(slot(stage.step, rule.base), -weight * h, g_of(old, stage.old_time));
    }
    if (start != Start::last_iterate)
      v = start == Start::new_stage && stage.guess != nullptr ? guess(stage) : old;
    const auto residual = [&] { return sum(sum(v, -1, known_), h, g_of(v, stage.time)); };
    const Values before = residual();
    v = sum(v, -1, before);
    const double after = norm_of(residual());
    return {norm_of(before), norm_of(before), after + 0 * after, norm_of(v)};
  }

  /// Where the iteration converges, h G(v) is no larger than v.
  static double term_size(const Stage& /*stage*/, double amplitude) { return 2 * amplitude; }

  double blend(std::int64_t step, const Blend& recipe) {
    Values blended = slot(step, 0);
    for (const auto [index, weight] : std::span(recipe.term).first(recipe.terms))
      blended = sum(blended, weight, sum(slot(step, index), -1, slot(step, 0)));
    return norm_of(slot(step, recipe.target) = blended);
  }

 private:
  Values& slot(std::int64_t step, int index) { return slots_[slot_column(step, index)]; }

  static Values sum(Values a, double weight, const Values& b) {
    for (std::size_t m = 0; m < a.size(); ++m) a[m] += weight * b[m];
    return a;
  }

  Values guess(const Stage& stage) {
    Values v(grid_.points);
    for (int k = 0; k < level_count; ++k)
      v = sum(v, stage.guess->weight.at(k), slot(stage.step, stage.guess->slot.at(k)));
    return v;
  }

  /// Each face takes the flux of the point that the flow comes from.
  Values g_of(const Values& u, double t) const {
    algebra::Points points{Values(u.size()), t, {u}};
    for (std::int64_t m = 0; m < grid_.points; ++m) points.x[m] = grid_.x(m);
    const Values f = algebra::values_at(flux_, points);
    Values g(u.size());
    for (std::size_t left = 0; left < u.size(); ++left) {
      const std::size_t right = (left + 1) % u.size();
      const double face = (f[right] - f[left]) * (u[right] - u[left]) >= 0 ? f[left] : f[right];
      g[left] += face / grid_.dx();
      g[right] -= face / grid_.dx();
    }
    return g;
  }

  const RunCoefficients* run_;
  algebra::Expression flux_;
  Grid grid_;
  std::vector<Values> slots_;
  Values known_;
  KeptPlan plan_;
};

class Upwind final : public Discretisation, Stepping {
 public:
  Upwind(algebra::Expression flux, const Grid& ring) : flux_(std::move(flux)), ring_(ring) {}

  void fill(const Grid& /*grid*/, const StateScale& /*initial*/,
            RunCoefficients& run) const override {
    run.own_stepping = this;
  }
  std::vector<DiscreteTerm> description() const override {
    return {{"(" + text_of(flux_) + ")_x", "by upwind differences", 1}};
  }
  std::array<double, 4> symbols_at(double theta) const override { return {std::sin(theta)}; }

 private:
  std::unique_ptr<Integrator> start(const RunCoefficients& run,
                                    const IntegratorOptions& /*options*/) const override {
    return std::make_unique<UpwindRing>(run, flux_, Grid{ring_.origin, ring_.length, run.points});
  }
  /// It has no better way to try.
  StepVerdict redo_step(const RunCoefficients& /*run*/, RunState& /*state*/,
                        StageValues* /*stages*/) const override {
    return {Cause::newton, 0};
  }
  SteppingBytes bytes(const RunCoefficients& run) const override {
    return {8 * run.points * (run.rule.slots + 8), 0};
  }

  algebra::Expression flux_;
  Grid ring_;
};

}  // namespace

std::shared_ptr<const Discretisation> upwind(const std::shared_ptr<const Equation>& equation,
                                             const Stencils& /*none*/, KeyValues& values) {
  SortedTerms others = equation->all_terms();
  const algebra::Expression flux = std::exchange(others.pointwise[1], {});
  values.require("scheme",
                 others.is_zero() && equation->kappa == 0 &&
                     !rule_named(values.text("rule")).table.averages_flux,
                 "takes only u_t + f(u)_x = 0, and no rule that averages fluxes");
  return std::make_shared<Upwind>(flux, Grid{values.number("origin"), values.number("length")});
}

}  // namespace compacton
