// A band system with a few more unknowns and conditions, in the sense of least squares. A wave's
// symmetries make its band singular, and its invariants make some of the rows follow from others.
#pragma once

#include <vector>

#include "host/solve/linear_system.hpp"

namespace compacton {

/// The updates make |residuals + K du + columns dp| least, and meet the conditions exactly.
class BorderedSystem {
 public:
  /// weights . du + by_parameter . dp = -miss
  struct Condition {
    std::vector<double> weights;
    std::vector<double> by_parameter = {};  ///< Those that it leaves out are 0.
  };
  /// What counts as a change of 1, in the state and in the residuals. The columns must be scaled
  /// so that it is 1 in the parameters.
  struct Units {
    double state, residuals;
  };
  /// Holding the state at the `pins` must make K regular. They have no effect on the updates.
  BorderedSystem(Linearisation rows, const std::vector<std::int64_t>& pins,
                 std::vector<std::vector<double>> columns, std::vector<Condition> conditions,
                 Units units);

  struct Update {
    std::vector<double> state, parameters;
    double leftover;  ///< The least norm, in its unit.
  };
  Update solve(const std::vector<double>& residuals, std::vector<double> misses);

 private:
  Units units_;
  std::size_t parameters_;
  std::vector<std::vector<double>> columns_;  ///< Of the parameters, and then of the pins.
  BandFactors factors_;
  /// How each condition answers to a residual: an orthonormal basis, and the weights in it.
  std::vector<std::vector<double>> basis_, answers_;
  std::vector<std::vector<double>> small_rows_;
};

}  // namespace compacton
