// The derivative of a system's time step. A stage E(v, (v - base) / h) = 0 has the tangent
// (h K + M) dv = M d(base), and a disturbance meets the constraints at all times.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "host/solve/linear_system.hpp"
#include "host/stability/tangent.hpp"

namespace compacton {

/// Holds the factors of every stage, and so serves any number of disturbances.
class SystemTangent {
 public:
  /// At a state, its rates and a time. Stages that get the same object share its factors.
  using Slopes = std::function<std::shared_ptr<const Linearisation>(
      std::span<const double> state, std::span<const double> rates, double t)>;

  /// The rule must outlive it.
  SystemTangent(const kernels::Rule& rule, const Slopes& slopes, const TakenStep& step);

  /// From a disturbance before the step to the disturbance after it.
  void advance(std::span<double> disturbance);

 private:
  struct Stage {
    std::shared_ptr<const Linearisation> rows;
    double h = 0;
    std::shared_ptr<BandFactors> factors;  ///< Of h K + M, or if it is explicit of M.
    bool has_old_mass = true;              ///< Its M is that of the old state.
  };

  void meet_constraints(std::span<double> disturbance);
  /// Adds the weight times M times the old state's rate.
  void add_old_rate(const Stage& stage, double weight, std::span<const double> disturbance,
                    std::span<double> sum);
  BandFactors& old_mass();

  const kernels::Rule* rule_;
  std::vector<Stage> stages_;
  std::shared_ptr<const Linearisation> old_;
  std::optional<BandFactors> old_mass_;
  std::vector<bool> is_constraint_;
  std::vector<double> room_;
};

}  // namespace compacton
