// The mean of an ensemble's answers, with its two errors apart.
#pragma once

#include <vector>

#include "compacton/converge.hpp"
#include "host/studies/converge/judgement.hpp"

namespace compacton {

/// Of one quantity, in each member. It fills in all but the names. A place on a ring has that
/// ring's `period`, and any other quantity an infinite one.
EnsembleMean mean_of(const std::vector<Judgement>& members, double period);

}  // namespace compacton
