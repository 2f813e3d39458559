// A scheme on up to seven points.
#pragma once

#include "host/discretisation/blocks/tape.hpp"
#include "host/discretisation/stencils.hpp"

namespace compacton {

/// The k-th derivative is stencil[0]^-1 stencil[k] / dx^k.
struct WideScheme {
  static constexpr int highest_order = 2 * kernels::blocks::most_reach;

  std::vector<WideStencil> stencil;
  /// For a term without a stencil of its own. With 0, each difference is as narrow as it can be.
  int reach;

  /// What that derivative makes of a wave with k dx = theta, in size. Exactly, theta^order.
  double symbol(int order, double theta) const;
  /// In dx.
  int order_of(int derivative) const;
  /// stencil[0] as a sum of these times the even differences, from the zeroth on.
  std::array<double, 4> mass_in_differences() const;
};

WideScheme widened(const Stencils& stencils);
/// Plain differences of second order, as fd2 has.
const WideScheme& narrow_scheme();
/// 866: the derivatives of the B-spline of degree seven at its knots.
const WideScheme& seven_point_scheme();

/// On `count` points from offset `first`, at `place` among the offsets.
WideStencil wide_difference(int order, int first, int count, double place = 0);

}  // namespace compacton
