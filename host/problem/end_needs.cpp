#include "host/problem/end_needs.hpp"

#include <algorithm>
#include <numeric>

#include "host/domain/differences.hpp"

namespace compacton {

language::Points jets_at_end(const System& system, const std::vector<language::Id>& roots,
                             const FieldView& state, int side, double nudge) {
  const Grid& grid = state.grid;
  const std::int64_t end = side * grid.cells();
  language::Points point;
  point[algebra::Symbol::x] = {grid.x(end)};
  point[algebra::Symbol::t] = {system.typed.region.t_start};
  for (const language::Jet& jet : jets_in(system.graph(), roots)) {
    if (jet.by_t > 0) continue;
    const FieldView field{grid, system.fields.part(state.u, jet.field)};
    const double extreme = extreme_derivative(field, jet.by_x);
    const double value = derivative_at(field, end, jet.by_x, jet.by_x + 4);
    const bool is_tiny = std::abs(value) <= 1e-6 * std::abs(extreme) || extreme == 0;
    point[symbol_of(jet)] = {!is_tiny ? value : nudge * (extreme != 0 ? extreme : 1)};
  }
  return point;
}

EndNeeds::EndNeeds(const System& system, std::vector<language::Id> conditions,
                   const FieldView& state, int side)
    : fields_(&system.fields), by_preference_(system.fields.count()) {
  constexpr double nudge = 0.01;
  std::iota(by_preference_.begin(), by_preference_.end(), 0);
  std::ranges::stable_partition(by_preference_,
                                [&](int f) { return !system.has_rates(system.equations[f]); });
  std::vector<language::Id> roots = conditions;
  roots.insert(roots.end(), system.equations.begin(), system.equations.end());
  const auto try_on = [&](double share, double inwards) {
    language::Points point = jets_at_end(system, roots, state, side, share);
    point[algebra::Symbol::x][0] += (side == 0 ? inwards : -inwards) * state.grid.length;
    if (const auto equations = linearised(system.graph(), system.equations, point))
      trials_.push_back({EndRoots(*equations, side, system.typed.region),
                         linearised(system.graph(), conditions, point)});
  };
  try_on(0, 0);
  try_on(nudge, 0);
  // In a system a zero is more often a wall than the edge of a wave.
  const bool is_lone = std::ranges::count(fields_->named, false, &NamedField::is_rate) == 1;
  if (trials_.size() == 2 && (is_lone || !trials_[0].roots.has_any())) {
    std::swap(trials_[0], trials_[1]);
    knows_what_arrives_ = largest_size(state.u) > 0;
  }
  if (is_known() && trials_[0].fits()) return;
  try_on(-nudge, 0);
  try_on(nudge, 1e-3);
}

bool EndNeeds::Trial::fits() const {
  return conditions && roots.fixed_by(*conditions) == roots.decaying() &&
         roots.are_independent(*conditions);
}

EndNeeds::Fit EndNeeds::fit() const {
  if (trials_[0].fits()) return Fit::good;
  if (std::ranges::none_of(trials_, &Trial::fits)) return Fit::none;
  return knows_what_arrives_ && !trials_.back().fits() ? Fit::while_degenerate : Fit::good;
}

std::vector<language::Jet> EndNeeds::plainest(int of_shared) const {
  const EndRoots& roots = trials_[0].roots;
  std::vector<language::Jet> jets;
  std::vector<LinearForm> forms;
  for (const bool is_shared : {false, true}) {
    const int wanted = fewest() + (is_shared ? of_shared : 0);
    for (int order = 0; order < 6; ++order) {
      for (const int f : by_preference_) {
        if (fields_->owner_of(f).is_rate || std::ssize(jets) >= wanted) continue;
        forms.push_back({{{f, order}, 1}});
        if (is_shared ? roots.are_independent(forms) : roots.fixed_by(forms) == std::ssize(forms)) {
          jets.push_back({f, order});
        } else {
          forms.pop_back();
        }
      }
    }
  }
  return jets;
}

}  // namespace compacton
