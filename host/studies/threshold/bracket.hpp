// What the verdicts so far say about a threshold, and which values to try next.
#pragma once

#include <map>
#include <vector>

#include "compacton/threshold.hpp"

namespace compacton {

/// Whether the run survived, by the value of the key.
using Survival = std::map<double, bool>;

/// The bracket is the flip nearest to the stable end, so every value tried beyond it survives.
Threshold read_survival(const Survival& survival);

/// Values strictly between the two, spaced by ratio where both have one sign.
std::vector<double> values_between(double low, double high, int count);

}  // namespace compacton
