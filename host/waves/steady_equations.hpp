// The equations of a wave, in its own frame and on its grid.
#pragma once

#include <complex>
#include <memory>

#include "host/problem/frozen_system.hpp"
#include "host/problem/system.hpp"
#include "host/waves/wave.hpp"

namespace compacton {

/// An equation without t, and how it is put on any grid.
struct WaveProblem {
  std::shared_ptr<const System> system;
  std::function<Lineariser(const System&, const Grid&)> lineariser;
};

class SteadyEquations {
 public:
  /// For any wave with the grid, the motions and the edges of this one. Throws AlgebraError.
  SteadyEquations(const WaveProblem& problem, const Wave& like);

  /// The wave solves them where the residuals are 0. `bloch` is a disturbance's wave number.
  Linearisation at(const Wave& wave, double bloch = 0) const;

 private:
  Lineariser rows_at_;
};

/// Small waves on a state, were its coefficients the same everywhere.
class LocalWaves {
 public:
  LocalWaves(const System& system, const Wave& wave);

  /// The s of exp(i k x + s t), in the frame in which the wave does not travel.
  std::vector<std::complex<double>> rates_far_away(double k) const { return rates(0, k); }
  /// In size, at the crest or far from it.
  double fastest_rate(double k) const;
  /// How fast things happen to the wave. It is never 0.
  double usual_rate() const { return usual_rate_; }

 private:
  std::vector<std::complex<double>> rates(std::size_t place, double k) const;

  SystemSlopes slopes_;
  SystemSlopes::Values values_;
  double speed_, usual_rate_ = 0;
};

/// Whether the highest derivative of a lone real field drops out on the solitary wave's level.
bool has_edges(const System& system, const Wave& wave);

/// Whether it drops out so that a grid cannot tell where the wave ends: wherever the slope is 0,
/// or as in (u (u u_x)_x)_x, which has compactons with edges of any steepness.
bool has_loose_edges(const System& system, const Wave& wave);

/// Whether it has changed its sign at the crest. A grid has such waves, with a kink in each flank.
bool turns_dispersion_round(const System& system, const Wave& wave);

/// Lists the fields whose level or zigzag the equations leave free, and holds the levels it has.
void find_free_levels(const WaveProblem& problem, Wave& wave);

}  // namespace compacton
