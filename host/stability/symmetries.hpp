// What an equation's symmetries say of its waves, and of their neutral modes.
#pragma once

#include "host/problem/equation.hpp"

namespace compacton {

/// Of an equation's own terms, without its viscosities and damping.
struct Symmetries {
  bool depends_on_x, depends_on_t;
  bool conserves_mass;  ///< A source may add to it, but not a disturbance.
  /// Mirroring x reverses time. Its waves are then symmetric, and exist at all nearby speeds and
  /// levels. False if it depends on x.
  bool is_reversible;
  /// Every term is an odd derivative, or like one, and so does not see a sawtooth.
  bool is_odd;
};

Symmetries symmetries_of(const Equation& equation);

}  // namespace compacton
