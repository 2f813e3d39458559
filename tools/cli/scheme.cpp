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
  return fmt::format("({}){}{}", fmt::join(stencil.numerators, ", "), divisor.empty() ? "" : " /",
                     divisor);
}

void print_scheme(const DerivedScheme& scheme) {
  fmt::print("Scheme {}{}\n\n", scheme.name, scheme.tau.empty() ? "" : ", tau = " + scheme.tau);
  TextTable rows{{"operator", "weights at offsets -2 to 2", "order", "leading error",
                  scheme.tau.empty() ? "" : "dx^4 term for any tau"},
                 {"F, mass", stencil_text(scheme.mass, 0)}};
  const std::array<const char*, 4> names{"A, first", "B, second", "C, third", "D, fourth"};
  for (int k = 1; k <= 4; ++k) {
    const DerivedOperator& derived = scheme.derivatives[k - 1];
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
                  "644, 464, 446, 444, 822, fd2, fd4, or a tau such as 25/2 or tau=240")
      ->required();
  return [name] {
    print_scheme(derive_scheme(*name));
    return 0;
  };
}

}  // namespace compacton::cli
