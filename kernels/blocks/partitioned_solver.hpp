// Each stretch is an interior followed by a separator: its last `reach` points, or one more in a
// longer stretch. The interiors are eliminated side by side, which leaves a small system for the
// separators. The rows at an end are one more separator, so they may be wide and are pivoted.
#pragma once

#include "kernels/blocks/team_equations.hpp"

namespace compacton::kernels::blocks {

/// Whether each stretch has an interior. `span` is that of the end rows, or 0.
constexpr bool can_be_cut(std::int64_t points, int reach, int span) {
  return (points - (span > 0 ? reach : 0)) / stretches >= std::max(2 * reach, span);
}

/// Plain data, like the equations that it is made for.
class PartitionedSolver {
 public:
  PartitionedSolver(const PlacedEquations& equations, Arena& arena);

  template <class Team>
  COMPACTON_SHARED void solve(const TeamEquations<Team>& equations, double* update) {
    const Team& team = equations.team;
    const double* residuals = equations.residuals() + equations.cut.row_zero();
    for (std::ptrdiff_t& rows : interior_.spike_rows) rows = interior_.rows;
    for (std::ptrdiff_t first = 0; first < interior_.rows; first += block_rows) {
      const std::ptrdiff_t end = end_of_block(first, interior_.rows);
      equations.linearise(first, end);
      team.eliminate(interior_, equations.entries.data(), residuals, first, end);
    }
    equations.linearise(interior_.rows, equations.cut.rows());
    equations.linearise_ends();

    fill(team, matrix_, std::ssize(places_) * (std::ssize(places_) + 1), 0.0);
    team.each(0, std::ssize(copies_), [&](std::ptrdiff_t k) { *copies_[k].to = *copies_[k].from; });
    for (int k = 0; k < 2 * block_; ++k) {
      team.condense(interior_, border(k, 0, 0), k < block_ ? 0 : interior_.rows - border_points_,
                    border_points_, condensed(k, 0, 0));
    }
    // Neighbouring stretches add to the same entries.
    const std::ptrdiff_t share = std::ssize(additions_) / stretches;
    for (std::ptrdiff_t first = 0; first < std::ssize(additions_); first += share)
      team.each(first, first + share,
                [&](std::ptrdiff_t k) { *additions_[k].to += *additions_[k].from; });
    solve_reduced(team, matrix_, starts_, equations.has_ends() ? Corners::empty : Corners::filled,
                  solution_);

    team.each(0, std::ssize(places_), [&](std::ptrdiff_t k) { update[places_[k]] = solution_[k]; });
    equations.refresh_copies(update);
    team.substitute(interior_, update + equations.cut.row_zero());
    equations.refresh_copies(update);
  }

 private:
  class Router;
  struct Route {
    const double* from;
    double* to;
  };

  /// The rows before an interior come first, and then those after it.
  constexpr double* border(int row, int entry, int stretch) const {
    return borders_ + (row * border_points_ * interior_.fields + entry) * stretches + stretch;
  }
  constexpr double* condensed(int row, int entry, int stretch) const {
    return condensed_ + (row * (2 * block_ + 1) + entry) * stretches + stretch;
  }

  int block_;
  int border_points_;  ///< Of an interior, that a separator's row may reach.
  Interior interior_;
  double *borders_, *condensed_;
  double *matrix_ = nullptr, *solution_ = nullptr;
  std::span<const int> starts_;
  std::span<const std::ptrdiff_t> places_;  ///< Of the separators' unknowns, in a state.
  std::span<const Route> copies_, additions_;
};

}  // namespace compacton::kernels::blocks
