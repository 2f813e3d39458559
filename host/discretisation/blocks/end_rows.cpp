// The conditions take the outermost rows. The other rows within the stencil's reach of an end hold
// the equation itself, multiplied out, with one-sided differences and no mass stencil.
#include <algorithm>
#include <cmath>

#include "host/discretisation/blocks/formula_columns.hpp"
#include "host/discretisation/blocks/system_rows.hpp"
#include "host/domain/differences.hpp"
#include "host/language/evaluator.hpp"

namespace compacton {
namespace {

using kernels::blocks::EndRows;

/// The equation's differences may be one order short of the scheme's four, and a condition's not.
int span_for(const System& system) {
  int span = system.order() + 3;
  for (const std::vector<EndCondition>& conditions : *system.ends) {
    for (const EndCondition& one : conditions) {
      for (const language::Jet& jet : jets_in(system.graph(), {one.root}))
        span = std::max(span, jet.by_x + 4);
    }
  }
  return span;
}

class EndRowBuilder {
 public:
  EndRowBuilder(System& system, const Grid& grid, int reach)
      : system_(&system),
        grid_(grid),
        reach_(reach),
        columns_(system.typed.graph, tape_,
                 {[this](language::Jet jet, Differencing /*how*/) { return of_jet(jet); },
                  [this](language::Id id, Differencing /*how*/) { return in_x(id); }, grid.dx()}) {
    ends_.span = system.is_lattice ? reach : std::max(reach, span_for(system));
    if (ends_.span + reach > grid.points)
      throw algebra::AlgebraError("its ends need at least " + std::to_string(ends_.span + reach) +
                                  " points");
  }

  EndRows rows() {
    for (int side = 0; side < 2; ++side) {
      for (int depth = 0; depth < reach_; ++depth) {
        for (int f = 0; f < system_->fields.count(); ++f) add_row(side, depth, f);
      }
    }
    std::vector<kernels::blocks::Operand> none;
    ends_.code = tape_.code_for(results_, {}, none);
    ends_.results = static_cast<int>(results_.size());
    return std::move(ends_);
  }

 private:
  Tape::Value of_jet(language::Jet jet) {
    auto known = std::ranges::find(jets_, jet);
    if (known == jets_.end()) {
      known = jets_.insert(known, jet);
      EndRows::Difference difference{jet.field, jet.by_x, jet.by_t > 0, {}};
      for (int depth = 0; depth < reach_; ++depth) {
        for (const int side : {0, 1}) {
          std::vector<double>& weights = difference.weights[EndRows::lane_of(side, depth)];
          weights =
              difference_weights(jet.by_x, side == 0 ? -depth : depth + 1 - ends_.span, ends_.span);
          for (double& weight : weights) weight *= std::pow(grid_.dx(), -jet.by_x);
        }
      }
      ends_.differences.push_back(std::move(difference));
    }
    return tape_.input(Tape::Store::value, static_cast<int>(known - jets_.begin()));
  }

  std::vector<double> in_x(language::Id id) const {
    std::vector<double> x(kernels::blocks::stretches, grid_.origin);
    for (int depth = 0; depth < reach_; ++depth) {
      x[EndRows::lane_of(0, depth)] = grid_.x(depth);
      x[EndRows::lane_of(1, depth)] = grid_.x(grid_.points - 1 - depth);
    }
    return language::Evaluator(system_->graph(), {id}).at({{x}});
  }

  int result_for(Tape::Value value) {
    auto known = std::ranges::find(results_, value);
    if (known == results_.end()) known = results_.insert(known, value);
    return static_cast<int>(known - results_.begin());
  }

  void add_row(int side, int depth, int field) {
    std::vector<EndCondition> own = (*system_->ends)[side];
    std::erase_if(own, [field](const EndCondition& one) { return one.field != field; });
    const EndCondition row = depth < std::ssize(own)
                                 ? own[depth]
                                 : EndCondition{system_->equations[field], field, depth};
    const Tape::Value value = columns_.of(row.root, {1});
    ends_.rows.push_back(
        {EndRows::lane_of(side, row.depth), result_for(value), system_->has_rates(row.root), {}});
    for (const Tape::Slope& slope : tape_.slopes_of(value))
      ends_.rows.back().slopes.push_back(
          {slope.index, result_for(tape_.sum({{slope.factor, slope.weight}}))});
  }

  System* system_;
  Grid grid_;
  int reach_;
  Tape tape_;
  FormulaColumns columns_;
  std::vector<language::Jet> jets_;
  std::vector<Tape::Value> results_;
  EndRows ends_;
};

}  // namespace

int most_conditions_of(const System& system) {
  std::ptrdiff_t most = 0;
  for (int side = 0; system.ends && side < 2; ++side) {
    for (int f = 0; f < system.fields.count(); ++f)
      most = std::max(most, std::ranges::count((*system.ends)[side], f, &EndCondition::field));
  }
  if (most > kernels::blocks::most_reach)
    throw algebra::AlgebraError("an end has more than three conditions for one field");
  return static_cast<int>(most);
}

int fewest_points_with_ends(const System& system) {
  return span_for(system) + kernels::blocks::most_reach;
}

EndRows end_rows_of(System& system, const Grid& grid, int reach) {
  return EndRowBuilder(system, grid, reach).rows();
}

}  // namespace compacton
