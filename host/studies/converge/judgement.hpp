// What a ladder says of one quantity, and what it needs to say more.
#pragma once

#include "compacton/converge.hpp"
#include "host/studies/converge/extrapolation.hpp"
#include "host/studies/converge/ladder.hpp"

namespace compacton {

enum class Need { nothing, disturbed_run, next_rung };

struct Judgement {
  Convergence finding;  ///< If the ladder ends here.
  Need need;
  std::string reason = {};
  Limit limit = {};
  std::vector<double> values = {};  ///< By rung.
  std::size_t rungs_used = 0;       ///< The finest, which the limit rests on.
  bool needs_finer_grid = false;    ///< For a Fourier ladder, which may otherwise keep its grid.
};

Judgement judge(const Ladder& ladder, const Quantity& quantity, double wanted_error);

}  // namespace compacton
