// What is known of an equation because it was typed, whichever way it is then solved.
#pragma once

#include "host/domain/field_view.hpp"
#include "host/problem/rewriting.hpp"
#include "host/problem/smoothing.hpp"

namespace compacton {

/// What an equation has against an initial state. Each is empty if there is nothing.
struct Doubts {
  std::string error;
  std::vector<std::string> warnings = {};
};

struct EquationText {
  std::shared_ptr<const Rewriting> rewriting;
  SortedTerms solved;  ///< All that it becomes, before `smoothing` or `flux` alter it on purpose.
  bool is_smoothed = false;
  Roughness roughness = Roughness::none;
  /// Its dispersion comes from a Hamiltonian, and its compactons need the odd flux.
  bool has_odd_twin = false;

  /// Compares it with the text once more, over the state's own range.
  Doubts doubts_about(const FieldView& initial) const;

  /// Whether releases up to numerics 3 solved another equation.
  bool was_misread() const;
};

/// Of a coefficient that is not defined, or too narrow for the grid.
Doubts doubts_about_coefficients(const TypedEquation& typed, const Grid& grid);

/// In the user's time. Between two of so many samples, a condition must turn at most once.
/// The search goes on so far `beyond` the run's end.
std::vector<double> switch_times_of(const TypedEquation& typed, std::size_t samples,
                                    double beyond = 0);

}  // namespace compacton
