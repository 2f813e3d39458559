#include "host/discretisation/rules.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include "host/discretisation/esdirk.hpp"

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

/// The same rule with Hosea and Shampine's third-order companion.
kernels::Rule adaptive_tr_bdf2_stages() {
  constexpr double d = 1 - std::numbers::sqrt2 / 2;
  constexpr double w = std::numbers::sqrt2 / 4;
  return esdirk_stages({d, {{d}, {w, w}}, {(1 - w) / 3, (3 * w + 1) / 3, d / 3}, 3});
}

/// Kennedy and Carpenter's ESDIRK4(3)6L[2]SA: NASA TM-2016-219173, table 16.
kernels::Rule esdirk4_stages() {
  constexpr double q = std::numbers::sqrt2;
  constexpr double a3 = (1 - q) / 8;
  constexpr double a4 = (5 - 7 * q) / 64;
  constexpr double a5 = (-13796 - 54539 * q) / 125000;
  constexpr double a6 = (1181 - 987 * q) / 13782;
  constexpr double b1 = -480923228411.0 / 4982971448372;
  return esdirk_stages({0.25,
                        {{0.25},
                         {a3, a3},
                         {a4, a4, 7 * (1 + q) / 32},
                         {a5, a5, (506605 + 132109 * q) / 437500, 166 * (-97 + 376 * q) / 109375},
                         {a6, a6, 47 * (-267 + 1783 * q) / 273343,
                          -16 * (-22922 + 3525 * q) / 571953, -15625 * (97 + 376 * q) / 90749876}},
                        {b1, b1, 6709447293961.0 / 12833189095359, 3513175791894.0 / 6748737351361,
                         -498863281070.0 / 6042575550617, 2077005547802.0 / 8945017530137},
                        4});
}

/// The implicit part of Kennedy and Carpenter's ARK4(3)7L[2]SA: Appl. Numer. Math. 136 (2019).
kernels::Rule esdirk47_stages() {
  constexpr double gamma = 0.1235;
  constexpr double a3 = 624185399699.0 / 4186980696204;
  constexpr double a4 = 1258591069120.0 / 10082082980243;
  constexpr double a5 = -436103496990.0 / 5971407786587;
  constexpr double a6 = -2207373168298.0 / 14430576638973;
  return esdirk_stages(
      {gamma,
       {{gamma},
        {a3, a3},
        {a4, a4, -322722984531.0 / 8455138723562},
        {a5, a5, -2689175662187.0 / 11046760208243, 4431412449334.0 / 12995360898505},
        {a6, a6, 242511121179.0 / 3358618340039, 3145666661981.0 / 7780404714551,
         5882073923981.0 / 14490790706663},
        {0, 0, 9164257142617.0 / 17756377923965, -10812980402763.0 / 74029279521829,
         1335994250573.0 / 5691609445217, 2273837961795.0 / 8368240463276}},
       {0, 0, 4469248916618.0 / 8635866897933, -621260224600.0 / 4094290005349,
        696572312987.0 / 2942599194819, 1532940081127.0 / 5565293938103, 0.12205},
       4});
}

/// Three midpoint steps, the second of them backwards.
kernels::Rule midpoint4_stages() {
  constexpr double w = 1.3512071919596578;  // 1 / (2 - 2^(1/3))
  constexpr int first = kernels::level_count;
  constexpr int second = first + 1;
  const kernels::GuessNode after_first{first, false, w};
  kernels::Rule rule{
      .stages = 3, .slots = second + 1, .diagonals = 2, .diagonal = {w / 2, 0.5 - w}};
  rule.stage[0] = {
      .target = first, .time = w, .is_halfway = true, .then = {first, 1, {{{first, 2}}}}};
  rule.stage[1] = {.diagonal = 1,
                   .base = first,
                   .target = second,
                   .time = 1 - w,
                   .is_halfway = true,
                   .nodes = {{{0}, {1}, {2}, after_first}},
                   .then = {second, 2, {{{second, 2}, {first, -1}}}},
                   .base_time = w};
  rule.stage[2] = {.base = second,
                   .is_halfway = true,
                   .nodes = {{{0}, {1}, after_first, {second, false, 1 - w}}},
                   .then = {new_state, 2, {{{new_state, 2}, {second, -1}}}},
                   .base_time = 1 - w};
  return rule;
}

/// Each stage holds u + h k, where k is the slope at the stage before.
kernels::Rule classical_stages() {
  constexpr int first = kernels::level_count;
  constexpr Known slope = Known::explicit_slope;
  kernels::Rule rule{.stages = 4, .slots = first + 3, .diagonals = 2, .diagonal = {0.5, 1}};
  rule.stage[0] = {.known = slope, .target = first, .time = 0};
  rule.stage[1] = {.known = slope, .base = first, .target = first + 1, .time = 0.5};
  rule.stage[2] = {
      .diagonal = 1, .known = slope, .base = first + 1, .target = first + 2, .time = 0.5};
  rule.stage[3] = {
      .known = slope,
      .base = first + 2,
      .then = {
          new_state,
          4,
          {{{first, 1.0 / 3}, {first + 1, 2.0 / 3}, {first + 2, 1.0 / 3}, {new_state, 1.0 / 3}}}}};
  return rule;
}

/// The Fourier stepper takes all four stages as one.
kernels::Rule exponential_step() {
  return {.stage = {{{.known = Known::explicit_slope}}}, .estimate = {.order = 4}};
}

kernels::Rule average_vector_field_stages() {
  return {.diagonal = {0.5}, .stage = {{{.known = Known::linear_half}}}, .averages_flux = true};
}

}  // namespace

const std::vector<TimeRule>& time_rules() {
  static const std::vector<TimeRule> all{
      {"trapezoidal", trapezoidal_stages(), 2, 1.0 / 12},
      {"midpoint", midpoint_stages(), 2, 1.0 / 12},
      {"tr-bdf2", tr_bdf2_stages(), 2, 0.0404, true, adaptive_tr_bdf2_stages()},
      {"esdirk4", esdirk4_stages(), 4, 8.5e-4, true, esdirk4_stages()},
      {"esdirk47", esdirk47_stages(), 4, 1.7e-4, true, esdirk47_stages()},
      {"midpoint4", midpoint4_stages(), 4, 0.066},
      {"avf", average_vector_field_stages(), 2, 1.0 / 12},
      {"rk4", classical_stages(), 4, 1.0 / 120},
      {"etdrk4", exponential_step(), 4, 1.0 / 120, true, exponential_step(), true}};
  return all;
}

const TimeRule& rule_named(std::string_view name) {
  return *std::find_if(time_rules().begin(), time_rules().end(),
                       [&](const TimeRule& rule) { return rule.name == name; });
}

}  // namespace compacton
