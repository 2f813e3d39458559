// Finds thin bands of u in which the equation is unlike that on either side, as in 0.5 < u < 0.501.
// A step or a cell may jump one, and then nothing shows the loss.
#pragma once

#include <vector>

#include "host/problem/rewriting.hpp"

namespace compacton {

struct Band {
  double width;
  double speed;  ///< At which a level field moves just outside it.
};

/// Those between two switches in this range of u, at a few places and times.
std::vector<Band> bands_between(const TypedEquation& typed, double lowest, double highest);

}  // namespace compacton
