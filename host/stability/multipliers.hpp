// How disturbances of a wave grow over its period.
#pragma once

#include "host/domain/eigenvalues.hpp"
#include "host/stability/orbit.hpp"

namespace compacton {

/// In a period. Less may be rounding.
inline constexpr double least_growth = 1e-8;

struct Multipliers {
  std::vector<Eigenpair> modes;  ///< Largest first. There may be fewer than were asked for.
  /// The modes that only move the wave, or change its speed or level, are left out.
  std::size_t neutral = 0;
  double neutral_growth = not_applicable;  ///< The largest among those.
  /// The grid or viscosity may have moved a neutral mode among the others. It is then not left out,
  /// and this is the first of `modes` that could be it.
  std::optional<std::size_t> suspect = std::nullopt;

  /// The logarithm of the largest modulus. NaN if there is none.
  double growth() const;
};

/// How hard to look on a ring that is too long for the dense matrix to be cheap.
struct Search {
  double least_gap = 1e-3;        ///< Of a multiplier from the crowd on the unit circle.
  std::size_t most_dense = 1000;  ///< Points, if Arnoldi's method does not settle it.
  /// A disturbance is measured with a weight that rises by exp(tilt) along the grid. That leaves
  /// the multipliers as they are, and changes only their rounding.
  double tilt = 0;
};

/// So few points take a fifth of a second.
inline constexpr std::size_t always_dense = 256;

/// If the wave was found without the viscosities of `model`, they act on the disturbance alone.
Multipliers multipliers_of(const Orbit& orbit, const Model& model, std::size_t count,
                           const Effort& effort, const Search& search = {});

/// Under a strong drift between ends, rounding alone can move the multipliers far.
bool is_moved_by_rounding(const Multipliers& found, const Orbit& orbit, const Model& model,
                          const Effort& effort);

/// For a wave at rest in its frame: the growth rate of each mode, were the steps infinitely short.
std::vector<double> rates_without_steps(const Orbit& orbit, const Model& model,
                                        const std::vector<Eigenpair>& modes, const Effort& effort);

/// For such a wave: the largest of those rates, if any mode grows. A long step may hide that mode.
std::optional<double> fastest_stepless_rate(const Orbit& orbit, const Model& model,
                                            const Effort& effort);

}  // namespace compacton
