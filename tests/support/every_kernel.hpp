// Small sweeps that between them use every rule on every form of the flux.
#pragma once

#include <gtest/gtest.h>

#include "tests/reference/general_loop.hpp"
#include "tests/support/runs.hpp"

namespace compacton::test {

inline Case lagrangian_case(const Overrides& overrides) {
  return overridden(smooth_case({"equation=lagrangian", "r=3", "s=1"}), overrides);
}

inline std::vector<Case> every_kernel() {
  const std::string rules = "rule=trapezoidal,midpoint,tr-bdf2,esdirk4,esdirk47,midpoint4";
  std::vector<Case> cases{
      smooth_case({rules + ",avf", "p=2,5/3,1", "l=2,3"}),
      smooth_case({rules + ",avf", "p=1", "l=2", "a2=-0.7", "l2=3,2.5", "scheme=822"}),
      smooth_case({rules + ",avf", "b=0,1", "kappa=0.5", "damping=-0.3", "nu=-0.1"}),
      lagrangian_case({rules, "s=0,1", "m=2,4", "kappa=0.1", "damping=0.2"}),
      lagrangian_case({"r=3.5", "s=1.5,2", "m=2,6", "scheme=fd2,822"}),
      lagrangian_case({"r=3,4", "s=1,2,3", "flux=power", "alpha=0.7"})};
  for (Case& one : cases) one.set("points", 23.0).set("t_end", 0.045);
  return cases;
}

/// Between them these use every operation of a program, and every kind of term.
inline Case text_case(const Overrides& overrides = {}) {
  Case source =
      smooth_case({"initial.wave.u=1+0.5*sin(2*pi*x/length)", "define.h=1+0.2*cos(2*pi*x/length)",
                   "define.f=0.1*sin(2*pi*x/length-t)"});
  source.sweep(
      "equation",
      {"u_t + (u*log(abs(u)))_x + h*(u^1.3)_xxx = f*erf(h) + mod(t + 0.002*h, 0.02)*sign(f)",
       "u_t + (exp(-t)*u*u_xxx)_x - (sqrt(u)*u_x)_x + atan(u)*cos(u) = f_x",
       "u_t - 0.3*u_xxt + u_x*u_xx/u/20 + (h*sin(u))_xxxx/4 + abs(u_x - 1) = u > 1 ? f : 0"});
  return overridden(source, overrides);
}

inline void expect_like_the_textbook(const RunResult& result) {
  SCOPED_TRACE(describe(result));
  EXPECT_TRUE(result.verdict.completed());
  EXPECT_EQ(result.pivoted_steps, 0);
  EXPECT_LT(largest_gap(last_field(result), reference::integrate_generally(
                                                result.parameters, result.snapshots.at(0).u)),
            1e-9);
}

}  // namespace compacton::test
