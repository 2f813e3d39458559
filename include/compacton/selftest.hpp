// Checks every backend on this machine against the others.
#pragma once

#include <string>
#include <vector>

namespace compacton {

enum class Outcome { passed, failed, skipped };

struct Check {
  std::string name;
  Outcome outcome = Outcome::skipped;
  std::string detail;
};

struct SelfTest {
  std::vector<std::string> machine;  ///< Lines that describe the build and the hardware.
  std::vector<Check> checks;

  bool passed() const;
};

SelfTest selftest();

}  // namespace compacton
