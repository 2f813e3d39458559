// Why a search gave no wave, and what to try.
#pragma once

#include <string>

namespace compacton {

/// Stored analyses hold these numbers.
enum class NoWave {
  none,
  not_converged,
  flat,
  far_from_guess,
  fills_ring,
  changes_sign,
  too_coarse,
  only_nearly,
  too_tall,
  isolated,      ///< With the speed that it has.
  out_of_reach,  ///< With the nearest value that was reached.
  nothing_to_hold,
  loose_edges
};

std::string why_no_wave(NoWave reason, double detail);

}  // namespace compacton
