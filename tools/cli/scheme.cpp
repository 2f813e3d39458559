#include "compacton/scheme.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "tools/cli/commands.hpp"
#include "tools/cli/display.hpp"

namespace compacton::cli {
namespace {

std::string stencil_text(const ExactStencil& stencil, int power) {
  std::string divisor = stencil.denominator == "1" ? "" : " " + stencil.denominator;
  if (power > 0) divisor += power == 1 ? " dx" : fmt::format(" dx^{}", power);
  std::string weights = fmt::to_string(fmt::join(stencil.numerators, ", "));
  const auto& [left, right] = stencil.outer_numerators;
  if (!left.empty()) weights = fmt::format("{}, {}, {}", left, weights, right);
  return fmt::format("({}){}{}", weights, divisor.empty() ? "" : " /", divisor);
}

void print_scheme(const DerivedScheme& scheme) {
  fmt::print("Scheme {}{}\n\n", scheme.name, scheme.tau.empty() ? "" : ", tau = " + scheme.tau);
  const int count = 4 + static_cast<int>(scheme.higher_derivatives.size());
  TextTable rows{{"operator", fmt::format("weights at offsets -{0} to {0}", count / 2), "order",
                  "leading error", scheme.tau.empty() ? "" : "dx^4 term for any tau"},
                 {"F, mass", stencil_text(scheme.mass, 0)}};
  const std::array<const char*, 6> names{"A, first",  "B, second", "C, third",
                                         "D, fourth", "fifth",     "sixth"};
  for (int k = 1; k <= count; ++k) {
    const DerivedOperator& derived =
        k <= 4 ? scheme.derivatives[k - 1] : scheme.higher_derivatives[k - 5];
    rows.push_back({names[k - 1], stencil_text(derived.stencil, k), fmt::to_string(derived.order),
                    fmt::format("{} dx^{} u^({})", derived.error, derived.order, k + derived.order),
                    derived.error_for_any_tau});
  }
  print_table(rows);
  fmt::print(
      "\nEach derivative is its operator over F, and exact = approximation + error.\n"
      "Radiation fronts, in units of c0: forward {:.4g}, backward {:.4g}\n",
      scheme.forward_speed, scheme.backward_speed);
}

}  // namespace

Command declare_scheme(CLI::App& command) {
  const auto name = std::make_shared<std::string>();
  command
      .add_option("NAME", *name,
                  "644, 464, 446, 444, 822, 442, 866, fd2, fd4, or a tau such as 25/2 or tau=240")
      ->required();
  return [name] {
    print_scheme(derive_scheme(*name));
    return 0;
  };
}

}  // namespace compacton::cli
