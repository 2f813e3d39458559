// What a Sweep holds: a few words a run, and the means to make each run again.
#pragma once

#include <string>
#include <vector>

#include "compacton/sweep.hpp"
#include "host/cases/output_settings.hpp"
#include "host/cases/run_space.hpp"

namespace compacton {

struct ListedRun {
  std::string id;
  std::size_t combination = 0;
  double cost = 0;
  double memory = 0;
  bool needs_cpu = false;
};

ListedRun listing_of(const RunSpec& run, std::size_t combination, const OutputSettings& output);

struct Sweep::Contents {
  explicit Contents(const Case& source);

  RunSpec run(std::size_t index) const { return space.run(runs.at(index).combination); }
  /// The shard of each run. Longest first, each goes to the shard with the least work so far.
  std::vector<int> shards(Shard shard) const;

  std::string name;
  RunSpace space;
  OutputSettings output;
  StudySettings study;
  std::vector<ListedRun> runs;  ///< In sweep order, without repeats.
  std::vector<std::string> columns;
  std::vector<std::string> swept_keys;
  std::vector<std::string> warnings, notes;
};

}  // namespace compacton
