// Follows a wave as a key changes, round folds, and locates those and each change of stability.
#pragma once

#include "host/waves/assessment.hpp"

namespace compacton {

/// Stored analyses hold these numbers.
enum class BranchEnd {
  arrived,
  returned,
  too_long,
  shrinks,
  fills_ring,
  too_coarse,
  flat_top,
  refused,
  lost
};

struct FollowedKey {
  /// The problem at this value. It sets what the wave holds, and its grid's length. Throws
  /// InputError for a value that the key cannot have.
  std::function<WaveProblem(double value, Wave& wave)> set;
  double start, until;
  std::size_t steps;
};

struct AssessedWave {
  Wave wave;
  Assessment found;
};

struct FollowedBranch {
  std::vector<AssessedWave> waves;
  BranchEnd end;
};

/// From the wave at the key's start.
FollowedBranch follow_branch(const Wave& first, const FollowedKey& key, const ModeRequest& request,
                             const Effort& effort);

}  // namespace compacton
