// What a run must meet to count as surviving in a search, such as "quality=good".
#pragma once

#include <string>
#include <vector>

#include "host/diagnostics/run_columns.hpp"

namespace compacton {

class Requirements {
 public:
  /// Throws InputError for a text that is no comparison of a column of runs.csv.
  Requirements(const std::vector<std::string>& texts, const std::vector<std::string>& measures);

  bool need_verification() const;

  /// A run must also complete, unless a requirement speaks of its verdict. Throws InputError if a
  /// completed run of this kind never fills the column.
  bool are_met_by(const RunFacts& run) const;

 private:
  struct Requirement {
    std::string place;
    RunColumn column;
    bool of_size;
    std::string relation;
    Value bound;
  };

  static Requirement parsed(const std::string& text, const std::vector<std::string>& measures);

  std::vector<Requirement> all_;
};

}  // namespace compacton
