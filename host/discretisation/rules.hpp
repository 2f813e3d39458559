// The time rules. To add one, add its table to the list in rules.cpp.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>
#include "kernels/rule.hpp"

namespace compacton {

struct TimeRule {
  std::string name;
  kernels::Rule table;
  int order;
  double error_constant;  ///< A step errs by this times dt^(order + 1) times that derivative of u.
  bool damps_noise = false;
  std::optional<kernels::Rule> adaptive_table = std::nullopt;  ///< With an estimate of the error.
  bool is_exponential = false;  ///< It goes with the Fourier scheme, which takes no other.
};

/// The first is the default.
const std::vector<TimeRule>& time_rules();
const TimeRule& rule_named(std::string_view name);

}  // namespace compacton
