// How far the scheme's du/dt is from the equation's, on a given field.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "host/model/model.hpp"

namespace compacton {

/// Each stencil is compared with the mass stencil times an 11-point difference.
class Truncation {
 public:
  static constexpr int reach = 7;

  /// The model must outlive this.
  explicit Truncation(const Model& model);

  /// At each point of the piece but the `reach` at either end. `rate` is du/dt, which only kappa
  /// needs.
  void measure(const Piece& piece, std::span<const double> rate, std::vector<double>& error) const;

 private:
  using Weights = std::array<double, reach + 1>;  ///< Offsets from 0 up.
  struct Term {
    kernels::Power power;  ///< An exponent of 0 stands for du/dt.
    bool is_odd;
    Weights weights;
  };

  Weights error_of(int derivative) const;
  void add(const PowerTerm& added);

  const Model* model_;
  std::vector<Term> terms_;
};

}  // namespace compacton
