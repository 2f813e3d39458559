// A time rule as a table of stages, each of which solves F v + h G(v) = known.
//
// States live in slots: first the time levels by age, then the values that later stages of the same
// step still need.
#pragma once

#include <array>

#include "kernels/lane.hpp"

namespace compacton::kernels {

/// Time levels kept per run: the present one, and the earlier ones that feed the guess.
inline constexpr int level_count = 4;
/// The last stage overwrites the oldest level, which becomes the present one if it is accepted.
inline constexpr int new_state = level_count - 1;

inline constexpr int most_stages = 6;
inline constexpr int most_diagonals = 2;

/// How a stage's right-hand side follows from its base state.
enum class Known : int {
  mass,           ///< F base
  explicit_half,  ///< F base - h G(base)
  linear_half,    ///< The same with only the linear terms of G
  sloped,         ///< F base - slope_weight h G(u)
  explicit_slope  ///< F u - h G(base), at the stage's time. The stage has no G(v).
};

/// u + the sum of weight * (slot - u), where u is the present level.
struct Blend {
  struct Term {
    int slot;
    double weight;
  };
  int target = 0;
  int terms = 0;
  std::array<Term, most_stages> term{};
};

/// A state through which the polynomial of a guess passes.
struct GuessNode {
  int slot = 0;
  bool is_level = true;
  double time = 0;   ///< Of a stage value, in steps from the present.
  double reach = 1;  ///< The slot holds u + reach (value - u).
};

struct StageRule {
  int diagonal = 0;  ///< Selects h.
  Known known = Known::mass;
  int base = 0;
  int target = new_state;
  double time = 1;          ///< The guess is for this time, in steps from the present.
  bool is_halfway = false;  ///< The unknown is the mean of the base and the state at that time.
  std::array<GuessNode, level_count> nodes{{{0}, {1}, {2}, {3}}};
  Blend then{};  ///< Follows the solve.
  double slope_weight = 0;
  double base_time = 0;  ///< Only a halfway stage needs it.

  // The parts of `known`. With both, the second has its F u taken off, and is weighted.
  COMPACTON_INLINE bool has_mass() const { return known == Known::mass || known == Known::sloped; }
  COMPACTON_INLINE bool has_old_fluxes() const {
    return known == Known::explicit_half || known == Known::sloped;
  }
};

/// The error of a step, filtered through (F + h J)^-1 F so that grid noise does not rule it. That
/// is the update of one Newton iteration from the new state, with the error added to its base.
struct ErrorEstimate {
  int order = 0;  ///< The estimate falls as dt^order. 0 if there is none.
  Blend base{};
  StageRule stage{};
};

struct Rule {
  int stages = 1;
  int slots = level_count;
  int diagonals = 1;
  std::array<double, most_diagonals> diagonal{};  ///< h / dt
  std::array<StageRule, most_stages> stage{};
  bool averages_flux = false;  ///< A flux in G(v) is twice its mean along the chord from u to v.
  ErrorEstimate estimate{};

  COMPACTON_INLINE bool is_explicit() const { return stage[0].known == Known::explicit_slope; }
};

}  // namespace compacton::kernels
