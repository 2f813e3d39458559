// The solitary wave of a speed or a height, without a guess, and on a grid of its own choice.
#pragma once

#include "host/problem/solitary_wave.hpp"
#include "host/waves/wave_search.hpp"

namespace compacton {

struct FoundWave {
  WaveOutcome outcome;
  double error = 0;  ///< Of its profile, over its height.
  double reach = 0;  ///< From its crest to where it meets its level.

  const Wave& wave() const { return *outcome.wave; }
  /// A real field less its level, so far to the right of the crest.
  double rise(int field, double distance) const;
};

/// With its coefficients held at this place and time, and without any source that varies.
System frozen_at(System system, double x, double t);

/// Each distinct wave is searched for once. It depends on nothing but the arguments. The system has
/// neither x nor t, unless it is a lattice's.
std::shared_ptr<const FoundWave> solitary_wave(const System& system, const GivenHolds& given,
                                               double level);

/// As if it were known in closed form. The grid moves at c0.
SolitaryWave as_known(std::shared_ptr<const FoundWave> found, double c0);

}  // namespace compacton
