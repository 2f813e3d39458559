#include "host/model/rules.hpp"

#include <algorithm>
#include <numbers>

namespace compacton {
namespace {

using kernels::Known;
using kernels::new_state;

kernels::Rule trapezoidal_stages() {
  return {.diagonal = {0.5}, .stage = {{{.known = Known::explicit_half}}}};
}

kernels::Rule midpoint_stages() {
  return {.diagonal = {0.5},
          .stage = {{{.is_halfway = true, .then = {new_state, 1, {{{new_state, 2}}}}}}}};
}

/// A trapezoidal step of gamma dt, then BDF2. With this gamma both have the same h.
kernels::Rule tr_bdf2_stages() {
  constexpr double gamma = 2 - std::numbers::sqrt2;
  constexpr double reach = 1 / (gamma * (2 - gamma));
  kernels::Rule rule{.stages = 2, .diagonal = {gamma / 2}};
  rule.stage[0] = {
      .known = Known::explicit_half, .time = gamma, .then = {new_state, 1, {{{new_state, reach}}}}};
  rule.stage[1].base = new_state;
  rule.stage[1].nodes.back() = {new_state, false, gamma, reach};
  return rule;
}

}  // namespace

const std::vector<TimeRule>& time_rules() {
  static const std::vector<TimeRule> all{{"trapezoidal", trapezoidal_stages(), 2, 1.0 / 12},
                                         {"midpoint", midpoint_stages(), 2, 1.0 / 12},
                                         {"tr-bdf2", tr_bdf2_stages(), 2, 0.0404, true}};
  return all;
}

const TimeRule& rule_named(const std::string& name) {
  return *std::find_if(time_rules().begin(), time_rules().end(),
                       [&](const TimeRule& rule) { return rule.name == name; });
}

}  // namespace compacton
