// Advice for the runs of a folder that are unstable or not good.
#pragma once

#include <map>
#include <string>
#include <unordered_map>
#include <vector>

#include "host/storage/folder.hpp"

namespace compacton {

class Adviser {
 public:
  explicit Adviser(const Folder& folder) : folder_(&folder) {}

  /// Overrides to paste after the case. Empty if the run is good, or if no setting will help.
  std::string advise(const StoredRun& run);

  /// A line for each of the two commonest troubles, with the advice for the first run that has it.
  std::vector<std::string> summary() const;

 private:
  struct Trouble {
    std::size_t runs = 0;
    std::string overrides, remark;
  };

  void learn_what_was_tried();

  const Folder* folder_;
  std::unordered_map<std::size_t, bool> tried_;  ///< Whether a problem with a setting did well.
  std::map<std::string, Trouble> troubles_;
};

}  // namespace compacton
