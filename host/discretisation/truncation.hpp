// How far the scheme's du/dt is from the equation's, on a given field.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "host/discretisation/stencils.hpp"
#include "host/problem/power_law.hpp"

namespace compacton {

/// Each stencil is compared with the mass stencil times an 11-point difference.
class Truncation {
 public:
  static constexpr int reach = 7;

  /// The stencils must outlive this.
  Truncation(const Equation& equation, const Stencils& stencils, double dx);

  // Each adds to the error at every point but the `reach` at either end.
  /// Of the linear terms and of a power law's. `rate` is du/dt.
  void add_of_powers(std::span<const double> u, std::span<const double> rate,
                     std::span<double> error) const;
  void add_of_derivative(int order, std::span<const double> values, std::span<double> error) const;
  /// From the terms' values on every point, and on every other one.
  void add_of_second_order(std::span<const double> fine, std::span<const double> coarse,
                           std::span<double> error) const;

 private:
  using Weights = std::array<double, reach + 1>;  ///< Offsets from 0 up.
  struct Term {
    kernels::Power power;  ///< An exponent of 0 stands for du/dt.
    bool is_odd;
    Weights weights;
  };

  Weights error_of(int derivative) const;
  void add(int derivative, double coefficient, kernels::Power power);

  const Stencils* stencils_;
  double dx_;
  std::vector<Term> terms_;
};

}  // namespace compacton
