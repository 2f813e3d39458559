// What one end needs on an initial state, and the plainest conditions that give it.
#pragma once

#include "host/domain/field_view.hpp"
#include "host/problem/end_roots.hpp"

namespace compacton {

/// x, t and the jets of these roots at an end. A jet that is tiny beside its values elsewhere is 0,
/// and then becomes `nudge` times the largest of those.
language::Points jets_at_end(const System& system, const std::vector<language::Id>& roots,
                             const FieldView& state, int side, double nudge = 0);

/// Where a coefficient vanishes at the end, as a compacton equation's does at u = 0, the count
/// depends on what arrives. So the end is also tried on states nearby.
class EndNeeds {
 public:
  /// The view holds the whole state. The conditions are real.
  EndNeeds(const System& system, std::vector<language::Id> conditions, const FieldView& state,
           int side);

  /// False if the equations are not finite there.
  bool is_known() const { return !trials_.empty(); }
  int fewest() const { return trials_[0].roots.decaying(); }
  /// So many more are shared between the two ends.
  int shared() const { return trials_[0].roots.neutral(); }

  enum class Fit {
    none,
    while_degenerate,  ///< They would not do for the state that lies further in.
    good
  };
  Fit fit() const;
  /// The lowest derivatives that would do, with this many of the shared conditions.
  std::vector<language::Jet> plainest(int of_shared) const;

 private:
  struct Trial {
    EndRoots roots;
    std::optional<std::vector<LinearForm>> conditions;

    bool fits() const;
  };

  const Fields* fields_;
  std::vector<int> by_preference_;  ///< A constraint's field is the first to need a condition.
  std::vector<Trial> trials_;       ///< The first is the likeliest.
  bool knows_what_arrives_ = false;
};

}  // namespace compacton
