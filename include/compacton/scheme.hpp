// A scheme's stencils, derived from the order conditions. Fractions are exact, as text.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

namespace compacton {

/// Weights at offsets -2 to +2: whole numbers over one denominator.
struct ExactStencil {
  std::array<std::string, 5> numerators;
  std::string denominator;
  std::array<std::string, 2> outer_numerators{};  ///< At -3 and +3. Empty on five points.
};

/// exact derivative = approximation + error * dx^order * u^(derivative + order) + ...
struct DerivedOperator {
  ExactStencil stencil;
  int order = 0;
  std::string error;
  std::string error_for_any_tau;  ///< The Padé family's dx^4 term, where tau enters it.
};

struct DerivedScheme {
  std::string name;
  std::string tau;  ///< Empty for 822, 442, 866, fd2 and fd4.
  ExactStencil mass;
  std::array<DerivedOperator, 4> derivatives;
  double forward_speed = 0;  ///< Of the radiation fronts, in units of c0.
  double backward_speed = 0;
  std::vector<DerivedOperator> higher_derivatives{};  ///< The fifth and sixth, on seven points.
};

/// Takes a scheme's name, or a tau such as "180/7" or "12.5".
DerivedScheme derive_scheme(std::string_view name_or_tau);

}  // namespace compacton
