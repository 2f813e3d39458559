// What `waves` stores of a run, and what it says about that.
#pragma once

#include "host/storage/checkpoint_file.hpp"
#include "host/waves/branch.hpp"
#include "host/waves/wave_search.hpp"

namespace compacton {

struct StoredWave {
  WavePoint point;
  double origin, length;
  std::vector<double> u, mode_real, mode_imaginary;
};

NumberLists lists_of(const WaveOutcome& failure);
/// `guessed_height` is NaN unless the first wave's height was free to differ from it.
NumberLists lists_of(const FollowedBranch& branch, double guessed_height);

/// Each point has its warning. `key` is the followed one.
std::vector<StoredWave> waves_in(const NumberLists& lists, const std::string& key);

}  // namespace compacton
