// Turns a Butcher table into the kernels' stages.
#pragma once

#include <vector>

#include "kernels/rule.hpp"

namespace compacton {

/// A rule whose first stage is explicit, whose last is the new state, and whose first two columns
/// are equal.
struct EsdirkTable {
  double diagonal;
  std::vector<std::vector<double>> rows;  ///< Left of the diagonal, from the second stage on.
  std::vector<double> companion;  ///< The weights of the rule that the estimate compares with.
  int estimate_order;
};

kernels::Rule esdirk_stages(const EsdirkTable& table);

}  // namespace compacton
