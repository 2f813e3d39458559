// Waves of nearly one height collide at a distance. Their crests never meet, but trade heights.
#pragma once

#include <span>
#include <vector>

#include "host/diagnostics/track.hpp"

namespace compacton {

/// Two neighbouring tracks, of which the other has been the taller since the sample before `t`.
struct HeightCrossing {
  double t;
  std::size_t left, right;
};

/// Where such tracks have traded their heights, each goes on along the other's crest, since a wave
/// is known by its height. The crossings are in the order of time.
void mend_exchanges(std::vector<Track>& tracks, std::span<const HeightCrossing> crossings,
                    double length);

}  // namespace compacton
