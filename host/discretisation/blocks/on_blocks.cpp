#include "host/discretisation/blocks/on_blocks.hpp"

#include <algorithm>
#include <bit>

#include "host/discretisation/blocks/end_modes.hpp"
#include "host/discretisation/blocks/explicit_limit.hpp"
#include "host/discretisation/blocks/system_rows.hpp"
#include "host/discretisation/cell_means.hpp"
#include "host/discretisation/rules.hpp"
#include "host/domain/differences.hpp"
#include "host/input/refuse.hpp"
#include "host/input/words.hpp"
#include "host/problem/text_equation.hpp"
#include "host/solve/linear_system.hpp"
#include "kernels/blocks/partitioned_solver.hpp"
#include "kernels/cpu/cpu_backend.hpp"

namespace compacton {
namespace {

using algebra::Symbol;
using kernels::blocks::Program;
using kernels::blocks::Programs;
using language::Graph;
using language::Id;

/// Only then does the new state meet a constraint.
bool ends_on_its_last_stage(const kernels::Rule& rule) {
  return rule.stage[rule.stages - 1].then.terms == 0;
}

void for_each_root(System& system, const std::function<void(Id&)>& visit) {
  std::ranges::for_each(system.equations, visit);
  for (int side = 0; system.ends && side < 2; ++side) {
    for (EndCondition& one : (*system.ends)[side]) visit(one.root);
  }
}

System with_constraints_differentiated(System system) {
  Graph& graph = system.typed.graph;
  for_each_root(system, [&](Id& root) {
    if (!system.has_rates(root)) root = graph.folded(graph.rate(root));
  });
  return system;
}

/// Whether it is linear in the rates, with weights that change with x alone.
bool has_lasting_weights(System system) {
  Graph& graph = system.typed.graph;
  algebra::Symbols symbols = 0;
  for_each_root(system, [&](Id& root) {
    for (const language::Jet& jet : jets_in(graph, {root})) {
      if (jet.by_t > 0) symbols |= graph[graph.folded(graph.partial(root, jet))].symbols;
    }
    symbols |= graph[root].switching & algebra::rates;
  });
  return (symbols & ~just(Symbol::x)) == 0;
}

/// The constraints with the fields that they are to be solved for, while the others are held. Those
/// are the fields that the user left out, if that can be, and otherwise the constraints' own.
System constraints_at_start(System system, unsigned given) {
  Graph& graph = system.typed.graph;
  std::vector<Id> constraints;
  std::vector<int> own;
  std::vector<int> missing;
  for (int f = 0; f < system.fields.count(); ++f) {
    if ((given >> f & 1U) == 0) missing.push_back(f);
    if (!system.has_rates(system.equations[f])) {
      constraints.push_back(system.equations[f]);
      own.push_back(f);
    }
    system.equations[f] = graph.jet({f, 0, 1});
  }
  const auto count = static_cast<int>(own.size());
  const auto chosen =
      std::ssize(missing) != count ? std::nullopt : equations_of_fields(count, [&](int e, int k) {
        return std::ranges::count(jets_in(graph, {constraints[e]}), missing[k],
                                  &language::Jet::field) > 0
                   ? 1
                   : 0;
      });
  for (int k = 0; k < count; ++k)
    system.equations[chosen ? missing[k] : own[k]] = constraints[chosen ? (*chosen)[k] : k];
  for (int side = 0; system.ends && side < 2; ++side)
    std::erase_if((*system.ends)[side],
                  [&](const EndCondition& one) { return system.has_rates(one.root); });
  return system;
}

}  // namespace

System system_of(const Equation& equation, const language::Region& region) {
  if (equation.system) return *equation.system;
  System system{{.region = region}, {}};
  Graph& graph = system.typed.graph;
  const SortedTerms terms = equation.all_terms().with_each(
      [](const algebra::Expression& part) { return with_cell_means(part, 0); });
  Id sum = graph.of(Symbol::u_t - equation.kappa * algebra::Expression(Symbol::u_xxt) + terms.rest);
  sum = graph.plus(sum, graph.derivative(graph.of(terms.flux)));
  for (int order = 0; order <= algebra::highest_derivative; ++order)
    sum = graph.plus(sum, differentiated(graph, graph.of(terms.pointwise[order]), order));
  system.equations = {graph.folded(sum)};
  system.sum_up();
  return system;
}

Lineariser lineariser_on(const WideScheme& scheme, const System& system, const Grid& grid) {
  const int order = system.order();
  if (order > WideScheme::highest_order)
    throw algebra::AlgebraError("its differences would reach beyond seven points");
  const auto program = std::make_shared<const Program>(
      program_of(system, order < std::ssize(scheme.stencil) ? scheme : seven_point_scheme(), grid,
                 Unknowns::states));
  return [program](std::span<const double> state, std::span<const double> rates, double t,
                   double twist) {
    Linearisation rows = linearisation_of(*program, state, rates, t);
    if (twist != 0) rows = twisted(rows, twist);
    return rows;
  };
}

OnBlocks::OnBlocks(const Equation& equation, WideScheme scheme, KeyValues& values)
    : system_(equation.system
                  ? equation.system
                  : std::make_shared<const System>(system_of(equation, domain_of(values)))),
      scheme_(std::move(scheme)),
      grid_(values.grid()),
      place_(values.place("equation")) {
  values.require("scheme", system_->nonlocal.empty(),
                 "cannot take a symbol. Use scheme = \"fourier\".");
  const int order = system_->order();
  if (order > WideScheme::highest_order)
    refuse(place_,
           "it has a derivative of order {}, and seven points allow {} at most. Use scheme = "
           "\"fourier\".",
           order, WideScheme::highest_order);
  values.require("scheme", order < std::ssize(scheme_.stencil),
                 fmt::format("has five points, and the equation has a derivative of order {}. Use "
                             "scheme = \"866\".",
                             order));
  values.require("scheme", !system_->ends || order > 4 || scheme_.reach < 3,
                 "is wider than this equation needs, which can make waves grow at the ends. Use "
                 "scheme = \"644\".");
  check_rule(values);
}

void OnBlocks::check_rule(KeyValues& values) const {
  const kernels::Rule& rule = rule_named(values.text("rule")).table;
  values.require("rule", !rule.averages_flux,
                 "averages powers of u, and so serves only the terms of K(l,p) on five points. Use "
                 "midpoint.");
  if (ends_on_its_last_stage(rule)) return;
  std::vector<TimeRule> able = time_rules();
  std::erase_if(able, [](const TimeRule& one) {
    return !ends_on_its_last_stage(one.table) || one.table.averages_flux || one.is_exponential;
  });
  const std::string others = "Use " + joined(names_in(able)) + ".";
  for (int f = 0; f < system_->fields.count(); ++f)
    values.require("rule", system_->has_rates(system_->equations[f]),
                   fmt::format("cannot keep the constraint that fixes {}, which has no time "
                               "derivative. {}",
                               system_->fields.owner_of(f).name, others));
  for (int side = 0; system_->ends && side < 2; ++side) {
    for (const EndCondition& one : (*system_->ends)[side])
      values.require(
          "rule", system_->has_rates(one.root) || system_->graph()[one.root].switching == 0,
          "follows the rate of a condition at an end, and would miss its jump. " + others);
  }
}

std::shared_ptr<const Programs> OnBlocks::programs_for(std::int64_t points,
                                                       const kernels::Rule& rule) const {
  const bool meets_constraints = ends_on_its_last_stage(rule);
  const std::scoped_lock lock(mutex_);
  std::shared_ptr<const Programs>& kept =
      programs_[{points, meets_constraints, rule.is_explicit()}];
  if (kept) return kept;
  Grid grid = grid_;
  grid.points = points;
  try {
    Programs programs{
        program_of(meets_constraints ? *system_ : with_constraints_differentiated(*system_),
                   scheme_, grid, Unknowns::states),
        {}};
    if (rule.is_explicit() || (meets_constraints && !has_lasting_weights(*system_)))
      programs.rates = program_of(with_constraints_differentiated(*system_), scheme_, grid,
                                  Unknowns::rates, programs.stages.reach);
    return kept = std::make_shared<const Programs>(std::move(programs));
  } catch (const algebra::AlgebraError& error) {
    refuse(place_, "{}.", error.what());
  }
}

const Program& OnBlocks::plain_program(const Grid& grid) const {
  return programs_for(grid.points, time_rules()[0].table)->stages;
}

/// A rate has other units than its field, and a field that starts from zero has no known size.
void limit_fields(const Fields& fields, const StateScale& initial, kernels::RunCoefficients& run) {
  unsigned candidates = 0;
  run.limited_fields = 0;
  for (const NamedField& field : fields.named) {
    const double size = largest_size(fields.part(initial.u, field.first, field.parts()));
    const unsigned bits = ((1U << field.parts()) - 1) << field.first;
    if (field.is_rate && size > 0)
      run.amplitude_limit *= std::max(1.0, size * run.duration / initial.amplitude);
    if (field.is_rate) continue;
    candidates |= bits;
    if (size > 0) run.limited_fields |= bits;
  }
  if (run.limited_fields == 0) run.limited_fields = candidates;
}

void OnBlocks::fill(const Grid& /*grid*/, const StateScale& initial,
                    kernels::RunCoefficients& run) const {
  run.own_stepping = this;
  run.inverse_mass_norm = 20;  // The seven-point scheme has 18.5, and the others less.
  limit_fields(system_->fields, initial, run);
}

double OnBlocks::cost(const kernels::Rule& rule) const {
  const double fields = system_->fields.count();
  return rule.is_explicit() ? fields / 4 : fields * (2 + fields);
}

std::vector<DiscreteTerm> OnBlocks::description() const {
  return description_of(*system_, scheme_);
}

std::array<double, 4> OnBlocks::symbols_at(double theta) const {
  return {scheme_.symbol(1, theta), scheme_.symbol(2, theta), scheme_.symbol(3, theta),
          scheme_.symbol(4, theta)};
}

void OnBlocks::complete_start(const Grid& grid, unsigned given, std::vector<double>& u) const {
  if (!system_->has_constraints() && !system_->ends) return;
  const Program program = program_of(constraints_at_start(*system_, given), scheme_, grid,
                                     Unknowns::states, plain_program(grid).reach);
  if (!solve_backward_step(program, 1, system_->typed.region.t_start, u))
    refuse(
        place_, "{}",
        system_->has_constraints()
            ? "has a constraint that cannot be solved at the start. Check that it fixes its "
              "field, and give that field an initial formula near the solution, as a first guess."
            : "has conditions at its ends that cannot be solved at the start. Give an initial "
              "state that meets them, or nearly.");
}

/// In so short a step nothing else moves. If it fails, the next step will too, and says where.
void OnBlocks::meet_constraints(const Grid& grid, double t, std::vector<double>& u) const {
  if (!system_->has_constraints() && !has_closure()) return;
  const language::Region& region = system_->typed.region;
  std::vector<double> moved = u;
  if (solve_backward_step(plain_program(grid), 0x1p-46 * (region.t_end - region.t_start), t, moved))
    u = std::move(moved);
}

/// If the equations give the rates, a quarter of a tiny step changes the state by a quarter.
std::string OnBlocks::objection_to_start(const Grid& grid, std::span<const double> u,
                                         double dt) const {
  const Program& program = plain_program(grid);
  Graph graph = system_->graph();
  bool is_plain = true;
  for (int f = 0; f < program.fields; ++f)
    is_plain = is_plain && lone_rate_weight(graph, system_->equations[f], f) != 0;
  if (is_plain) return {};
  std::array<double, 2> changes{};
  for (const int k : {0, 1}) {
    std::vector<double> moved(u.begin(), u.end());
    const double h = 1e-4 * dt / (1 + 3 * k);
    if (!solve_backward_step(program, h, system_->typed.region.t_start + h, moved))
      return "cannot be solved for its time derivatives on the initial state. Check that no "
             "weight of one is zero there, and that each constraint holds a field without one.";
    for (std::size_t m = 0; m < u.size(); ++m)
      changes[k] = std::max(changes[k], std::abs(moved[m] - u[m]));
  }
  if (changes[1] < 0.7 * changes[0] || changes[1] <= 1e-6 * largest_size(u)) return {};
  return fmt::format(
      "is contradicted by the initial state, which would jump by {:.2g} at once. If the time "
      "derivative stands only inside a derivative by x, the other terms must have a mean of zero.",
      changes[1]);
}

std::vector<std::complex<double>> OnBlocks::wave_rates(const FieldView& state, int waves) const {
  return frozen_rates(plain_program(state.grid), state.u, system_->typed.region.t_start, waves);
}

double OnBlocks::longest_stable_step(const Grid& grid, std::span<const double> u) const {
  std::vector<std::complex<double>> rates = wave_rates({grid, u}, 32);
  if (rates.empty()) return 0;
  if (has_closure())
    std::ranges::copy(rates_with_ends(*system_, scheme_, {grid, u}), std::back_inserter(rates));
  double longest = HUGE_VAL;
  for (const std::complex<double> rate : rates)
    longest = std::min(longest, longest_explicit_step(rate));
  return longest;
}

std::string OnBlocks::doubt_about_ends(const FieldView& state, double duration) const {
  // A case is checked before its instructions are chosen.
  const kernels::cpu::UseInstructions plain(InstructionSet::portable);
  return has_closure() ? doubt_about_closure(*system_, scheme_, state, duration) : "";
}

std::int64_t OnBlocks::fewest_points() const {
  return std::max(kernels::fewest_points, has_closure() ? fewest_points_with_ends(*system_) : 0);
}

kernels::blocks::Linearisation OnBlocks::linearised(const FieldView& state,
                                                    std::span<const double> rates, double t) const {
  return linearisation_of(plain_program(state.grid), state.u, rates, t);
}

std::unique_ptr<kernels::Integrator> OnBlocks::start(
    const kernels::RunCoefficients& run, const kernels::IntegratorOptions& options) const {
  return integrator_for(*programs_for(run.points, run.rule), run, options);
}

kernels::StepVerdict OnBlocks::redo_step(const kernels::RunCoefficients& run,
                                         kernels::RunState& state,
                                         kernels::StageValues* stages) const {
  return pivoted_step(*programs_for(run.points, run.rule), run, state, stages);
}

kernels::SteppingBytes OnBlocks::bytes(const kernels::RunCoefficients& run) const {
  return kernels::blocks::stepping_bytes(run.points, system_->fields.count(),
                                         std::max(2, scheme_.reach), run.rule);
}

/// A run has one warp, which a long grid would keep for too long.
bool OnBlocks::has_gpu_kernels(const Grid& grid) const {
  constexpr std::int64_t most_points = 20'000;
  constexpr int reach = kernels::blocks::most_reach;
  return grid.points <= most_points &&
         kernels::blocks::can_be_cut(grid.points, reach,
                                     system_->ends ? fewest_points_with_ends(*system_) - reach : 0);
}

const Programs* OnBlocks::programs_for_gpu(const kernels::RunCoefficients& run) const {
  Grid grid = grid_;
  grid.points = run.points;
  return has_gpu_kernels(grid) ? programs_for(run.points, run.rule).get() : nullptr;
}

std::shared_ptr<const Discretisation> on_seven_points(
    const std::shared_ptr<const Equation>& equation, const Stencils& /*none*/, KeyValues& values) {
  return std::make_shared<OnBlocks>(*equation, seven_point_scheme(), values);
}

std::shared_ptr<const Discretisation> on_sites(const std::shared_ptr<const Equation>& equation,
                                               const Stencils& /*none*/, KeyValues& values) {
  return std::make_shared<OnBlocks>(*equation, narrow_scheme(), values);
}

}  // namespace compacton
