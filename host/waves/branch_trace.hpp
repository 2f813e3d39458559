// The waves along a branch, by pseudo-arclength steps.
#pragma once

#include "host/waves/branch.hpp"

namespace compacton {

struct KeyedWave {
  double key;
  Wave wave;
  WaveProblem problem;
  double fold_error = not_applicable;  ///< Of the key, if this is a fold.
};

class Tracer {
 public:
  Tracer(const FollowedKey& key, const Effort& effort) : key_(&key), effort_(&effort) {}

  /// Its folds are among the waves.
  std::pair<std::vector<KeyedWave>, BranchEnd> trace(Wave first);
  /// The wave at this share of the way from one to the other.
  std::optional<KeyedWave> between(const KeyedWave& a, const KeyedWave& b, double share) const;

 private:
  /// Along the chord from a to b, which may be carried on. The key is then held, or else free.
  std::optional<KeyedWave> corrected(const KeyedWave& a, const KeyedWave& b, double share,
                                     std::optional<double> held_key) const;
  double product(const KeyedWave& a, const KeyedWave& b, const KeyedWave& c,
                 const KeyedWave& d) const;
  std::optional<KeyedWave> next_after(const KeyedWave& a, const KeyedWave& b, double stride);
  std::optional<KeyedWave> fold_near(const KeyedWave& a, const KeyedWave& c) const;
  void add_folds(std::vector<KeyedWave>& waves) const;
  double range() const { return key_->until - key_->start; }

  const FollowedKey* key_;
  const Effort* effort_;
  double size_ = 1;  ///< What a change of the state is measured against.
  BranchEnd obstacle_ = BranchEnd::lost;
};

}  // namespace compacton
