// The time rules. To add one, add its table to the list in rules.cpp.
#pragma once

#include <string>
#include <vector>
#include "kernels/rule.hpp"

namespace compacton {

struct TimeRule {
  std::string name;
  kernels::Rule table;
};

/// The first is the default.
const std::vector<TimeRule>& time_rules();
const TimeRule& rule_named(const std::string& name);

}  // namespace compacton
