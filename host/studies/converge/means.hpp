// The mean of an ensemble's answers, with its two errors apart.
#pragma once

#include <vector>

#include "compacton/converge.hpp"
#include "host/studies/converge/judgement.hpp"

namespace compacton {

/// Of one quantity, in each member. It fills in all but the names.
EnsembleMean mean_of(const std::vector<Judgement>& members);

}  // namespace compacton
