// What to try when runs are unstable or not good.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "host/diagnostics/run_columns.hpp"

namespace compacton {

class Adviser {
 public:
  void consider(const RunFacts& run);

  /// A line for each of the two commonest troubles, with the cures for the first run that has it.
  std::vector<std::string> advice() const;

 private:
  struct Trouble {
    std::size_t runs = 0;
    std::string cures;
  };

  std::map<std::string, Trouble> troubles_;
};

}  // namespace compacton
