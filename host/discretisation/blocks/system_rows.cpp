#include "host/discretisation/blocks/system_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/discretisation/blocks/formula_columns.hpp"
#include "host/domain/differences.hpp"
#include "host/language/formula.hpp"
#include "host/language/graph_text.hpp"

namespace compacton {
namespace {

using kernels::blocks::most_reach;
using language::Graph;
using language::Id;
using language::Jet;
using Store = Tape::Store;

/// How one equation's terms are taken.
struct RowPlan {
  struct Term : SystemTerm {
    Id whole;  ///< Without its factor.
    bool has_stencil;
    /// The mass stencil is a sum of even differences. So many of them fit around this term, which
    /// gives it twice that order. With fewer than two it is differenced as typed.
    int depth = 0;
  };

  const WideScheme* scheme;
  std::vector<Term> terms;

  RowPlan(Graph& graph, Id equation, const WideScheme& wanted) : scheme(&wanted) {
    bool has_derivatives = false;
    bool is_rough = false;
    for (const SystemTerm& term : terms_of(graph, equation)) {
      Term& own = terms.emplace_back(Term{term, differentiated(graph, term.inner, term.order),
                                          is_pointwise(graph, term.inner)});
      has_derivatives = has_derivatives || term.order > 0 || !own.has_stencil;
      if (own.has_stencil) continue;
      is_rough = is_rough || has_rough_derivative(graph, own.whole);
      int highest = 1;
      for (const Jet& jet : jets_in(graph, {own.whole})) highest = std::max(highest, jet.by_x);
      own.depth = wanted.reach + 1 - (highest + 1) / 2;
    }
    // Two kinds of differences that cancel on paper would not on the shortest waves.
    if (is_rough || !has_derivatives) scheme = &narrow_scheme();
    for (Term& term : terms) term.depth = is_rough || term.depth < 2 ? 0 : term.depth;
  }

  int order_of(const Term& term) const {
    if (term.has_stencil) return term.order > 0 ? scheme->order_of(term.order) : 0;
    return std::max(2, 2 * term.depth);
  }
};

/// Between ends, waves of a system of first order gain a little at each reflection, and the more
/// the shorter they are. A fourth difference takes that away, at an error of the closure's order.
bool needs_damping(const System& system, int equation, const WideScheme& scheme) {
  const std::vector<Jet> jets = jets_in(system.graph(), {system.equations[equation]});
  return system.speed_at_ends > 0 && scheme.reach > 1 &&
         system.has_rates(system.equations[equation]) &&
         std::ranges::max(jets, {}, &Jet::by_x).by_x == 1;
}

class RowBuilder {
 public:
  RowBuilder(System& system, const WideScheme& scheme, const Grid& grid, Unknowns unknowns)
      : system_(&system),
        graph_(&system.typed.graph),
        grid_(grid),
        unknowns_(unknowns),
        columns_(*graph_, tape_,
                 {[this](Jet jet, Differencing how) { return of_jet(jet, how); },
                  [this](Id id, Differencing how) { return in_x(id, how); }, grid.dx()}) {
    for (const Id equation : system.equations) plans_.emplace_back(*graph_, equation, scheme);
  }

  kernels::blocks::Program program(int least_reach) {
    kernels::blocks::Program program{.points = grid_.points,
                                     .fields = system_->fields.count(),
                                     .code = {},
                                     .entries = {},
                                     .facts = {},
                                     .ends = {}};
    std::vector<double> weights;
    weights.reserve(program.fields);
    for (int f = 0; f < program.fields; ++f)
      weights.push_back(lone_rate_weight(*graph_, system_->equations[f], f));
    gives_rates_ = program.gives_rates =
        unknowns_ == Unknowns::rates && std::ranges::count(weights, 0.0) == 0 &&
        std::ranges::all_of(
            plans_, [](const RowPlan& plan) { return plan.scheme->stencil[0][most_reach] == 1; });
    std::vector<Tape::Value> rows;
    for (int f = 0; f < program.fields; ++f) {
      rows.push_back(row_of(plans_[f], gives_rates_ ? -1 / weights[f] : 1));
      if (needs_damping(*system_, f, *plans_[f].scheme))
        rows[f] = tape_.sum({{rows[f], 1}, {damping_of(f), gives_rates_ ? -1 / weights[f] : 1}});
      program.facts.push_back(facts_of(f, rows[f]));
    }
    program.reach = std::max({least_reach, tape_.reach_of(rows), most_conditions_of(*system_)});
    if (program.reach > most_reach)
      throw algebra::AlgebraError("its differences would reach beyond seven points");
    add_code(rows, program);
    if (system_->ends) program.ends = end_rows_of(*system_, grid_, program.reach);
    return program;
  }

 private:
  WideStencil over_dx(WideStencil weights, int order, double factor = 1) const {
    for (double& weight : weights) weight *= factor * std::pow(grid_.dx(), -order);
    return weights;
  }

  Tape::Value of_jet(Jet jet, Differencing how) {
    if (jet.by_t > 0 && gives_rates_) return tape_.constant(0);
    const Tape::Value values =
        tape_.shifted(tape_.input(jet.by_t > 0 ? Store::rate : Store::value, jet.field), jet.shift);
    const int reach = jet.by_x == 0 ? 0 : std::max(how.reach, (jet.by_x + 1) / 2);
    const int face_reach = jet.by_x / 2 + 1;
    if ((how.is_on_faces ? face_reach : reach) > most_reach)
      throw algebra::AlgebraError("its differences would reach beyond seven points");
    const WideStencil weights = how.is_on_faces
                                    ? wide_difference(jet.by_x, 1 - face_reach, 2 * face_reach, 0.5)
                                    : wide_difference(jet.by_x, -reach, 2 * reach + 1);
    return tape_.stencil(values, over_dx(weights, jet.by_x), jet.by_x == 0 ? 1 : 0);
  }

  std::vector<double> in_x(Id id, Differencing how) const {
    Grid places = grid_;
    if (how.is_on_faces)  // No face's cell holds the seam, so they count as a grid with ends.
      places = {grid_.origin + grid_.dx() / 2, static_cast<double>(grid_.points - 1) * grid_.dx(),
                grid_.points, true};
    return language::values_in_cells(*graph_, id, places, 0);
  }

  Tape::Value row_of(const RowPlan& plan, double factor) {
    std::array<std::vector<Tape::Addend>, WideScheme::highest_order + 1> by_order;
    std::array<std::vector<Tape::Addend>, most_reach> by_depth;
    const std::array<double, 4> mass = plan.scheme->mass_in_differences();
    for (const RowPlan::Term& term : plan.terms) {
      const double weight = factor * term.factor;
      if (term.has_stencil) {
        by_order.at(term.order).push_back({columns_.of(term.inner, {1}), weight});
      } else if (term.depth == 0) {
        by_depth[0].push_back({columns_.of(term.whole, {0}), weight});
      }
      for (int j = 0; j < term.depth; ++j) {
        // Wider differences in the last part would reverse a second derivative's shortest waves.
        const int reach = j + 1 < term.depth ? plan.scheme->reach - j : 1;
        if (mass[j] != 0)
          by_depth[j].push_back({columns_.of(term.whole, {reach}), weight * mass[j]});
      }
    }
    std::map<Tape::Value, std::pair<WideStencil, double>> stencils;
    const auto add = [&](const std::vector<Tape::Addend>& addends, const WideStencil& weights,
                         int order, int by_dx) {
      const auto [value, weight] = tape_.unscaled(tape_.sum(addends));
      auto& [sum, total] = stencils[value];
      std::ranges::transform(sum, over_dx(weights, by_dx, weight), sum.begin(), std::plus());
      total += order == 0 ? weight : 0;
    };
    for (int order = 0; order <= WideScheme::highest_order; ++order) {
      if (!by_order[order].empty())
        add(by_order[order], plan.scheme->stencil.at(order), order, order);
    }
    for (int j = 1; j < most_reach; ++j) add(by_depth[j], narrow_scheme().stencil[2 * j], 2 * j, 0);
    Tape::Value row = tape_.sum(by_depth[0]);
    for (const auto& [value, stencil] : stencils)
      row = tape_.stencil(value, stencil.first, stencil.second, row);
    return row;
  }

  /// It stands beside each rate. Half this weight is just enough for sound between walls.
  Tape::Value damping_of(int equation) {
    const double rate = 0.4 * system_->speed_at_ends / grid_.length;
    std::vector<Tape::Addend> parts;
    for (int f = 0; f < system_->fields.count(); ++f) {
      const Id weight = graph_->folded(graph_->partial(system_->equations[equation], {f, 0, 1}));
      if (graph_->is_zero(weight)) continue;
      const Tape::Value fourth =
          tape_.stencil(tape_.input(Store::value, f), narrow_scheme().stencil[4], 0);
      parts.push_back({tape_.multiply(columns_.of(weight, {1}), fourth), rate});
    }
    return tape_.sum(parts);
  }

  kernels::blocks::FieldFacts facts_of(int f, Tape::Value row) const {
    const NamedField& field = system_->fields.owner_of(f);
    const Id rate = graph_->jet({f, 0, 1});
    kernels::blocks::FieldFacts facts{field.is_complex ? 2 * field.first + 1 - f : f,
                                      system_->has_rates(system_->equations[f]), 0, 0};
    for (const RowPlan::Term& term : plans_[f].terms)
      facts.rate_weight += term.inner == rate && term.order == 0 ? term.factor : 0;
    const language::Region& region = system_->typed.region;
    for (const double share : {0.0, 0.37, 1.0})
      facts.size_at_rest =
          std::max(facts.size_at_rest,
                   tape_.size_at_rest(row, std::lerp(region.t_start, region.t_end, share)));
    return facts;
  }

  void add_code(const std::vector<Tape::Value>& rows, kernels::blocks::Program& program) {
    // By entry, and by whether it is a rate's.
    std::map<std::pair<int, bool>, std::vector<Tape::Addend>> parts;
    for (int e = 0; e < program.fields; ++e) {
      for (const Tape::Slope& slope : tape_.slopes_of(rows[e])) {
        if (unknowns_ == Unknowns::rates && slope.store != Store::rate) continue;
        parts[{e * program.row_width() + (slope.offset + program.reach) * program.fields +
                   slope.index,
               slope.store == Store::rate}]
            .push_back({slope.factor, slope.weight});
      }
    }
    std::vector<Tape::Value> factors;
    for (auto& [entry, addends] : parts) {
      if (addends.size() > kernels::blocks::most_terms / 2) addends = {{tape_.sum(addends), 1}};
      for (const Tape::Addend& one : addends) {
        if (!tape_.number_of(one.value)) factors.push_back(one.value);
      }
    }
    std::vector<kernels::blocks::Operand> places;
    program.code = tape_.code_for(rows, factors, places);
    program.entries.resize(program.fields * program.row_width());
    auto place = places.begin();
    for (const auto& [entry, addends] : parts) {
      for (const Tape::Addend& one : addends) {
        const std::optional<double> number = tape_.number_of(one.value);
        program.entries[entry.first].push_back({number ? std::nullopt : std::optional(*place++),
                                                one.weight * number.value_or(1), entry.second});
      }
    }
  }

  System* system_;
  Graph* graph_;
  Grid grid_;
  Unknowns unknowns_;
  bool gives_rates_ = false;
  Tape tape_;
  FormulaColumns columns_;
  std::vector<RowPlan> plans_;
};

}  // namespace

kernels::blocks::Program program_of(System system, const WideScheme& scheme, const Grid& grid,
                                    Unknowns unknowns, int least_reach) {
  return RowBuilder(system, scheme, grid, unknowns).program(least_reach);
}

std::vector<DiscreteTerm> description_of(System system, const WideScheme& scheme) {
  Graph& graph = system.typed.graph;
  const std::vector<std::string> names = system.fields.columns();
  std::vector<DiscreteTerm> listed;
  for (std::size_t f = 0; f < names.size(); ++f) {
    const RowPlan plan(graph, system.equations[f], scheme);
    for (const RowPlan::Term& term : plan.terms) {
      const std::string factor = term.factor == 1    ? ""
                                 : term.factor == -1 ? "-"
                                                     : fmt::format("{:.6g}*", term.factor);
      const std::string text = graph[term.whole].symbols == 0
                                   ? fmt::format("{:.6g}", term.factor * graph[term.whole].number)
                                   : factor + text_of(graph, term.whole, names);
      listed.push_back({(names.size() > 1 ? "for " + names[f] + ": " : "") + text,
                        term.has_stencil && term.order == 0          ? "at the points"
                        : term.has_stencil && plan.scheme == &scheme ? "by the scheme's stencil"
                        : term.depth > 0 ? "multiplied out, by centred differences"
                                         : "by differences between half cells",
                        plan.order_of(term)});
    }
    if (needs_damping(system, static_cast<int>(f), *plan.scheme))
      listed.push_back({"for " + names[f] + ": 0", "damps what the ends would let grow", 4});
  }
  if (system.ends && !system.is_lattice) listed.push_back({"0", "one-sided at the ends", 4});
  return listed;
}

}  // namespace compacton
