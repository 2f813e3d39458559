// The words and numbers of `converge` as text.
#include <algorithm>
#include <cmath>

#include "compacton/converge.hpp"
#include "host/input/number.hpp"
#include "host/input/pattern.hpp"
#include "host/input/refuse.hpp"
#include "host/input/words.hpp"

namespace compacton {

std::string_view name_of(Convergence finding) {
  constexpr std::array<std::string_view, 5> names{"converged", "budget", "diverges", "chaotic",
                                                  "unstable"};
  return names.at(static_cast<std::size_t>(finding));
}

double seconds_in(std::string_view duration) {
  static const Pattern form("^([0-9.e+-]+) *(s|sec|m|min|h|d)?$");
  const std::optional<Pattern::Groups> parts = form.find(lower_case(trimmed(duration)));
  const std::optional<double> count = parts ? parse_number((*parts)[1]) : std::nullopt;
  if (!count || !(*count > 0))
    refuse("--budget " + shown(duration), "write a positive time, such as 90s, 10m or 2h");
  const char unit = ((*parts)[2] + "s")[0];
  return *count * (unit == 'm' ? 60 : unit == 'h' ? 3600 : unit == 'd' ? 86400 : 1);
}

std::string with_error_bar(double value, double error) {
  if (!(error > 0) || !std::isfinite(value + error)) return std::isnan(value) ? "" : to_text(value);
  int place = static_cast<int>(std::floor(std::log10(error)));
  const auto in_units = [&](double number) { return number / std::pow(10.0, place); };
  const auto bar = [&] {
    return std::ceil(in_units(error) + std::abs(std::remainder(in_units(value), 1)) - 1e-9);
  };
  if (bar() > 9) ++place;
  const double digits = std::round(in_units(value)) + 0.0;
  const int lead = place + static_cast<int>(std::log10(std::max(1.0, std::abs(digits))));
  const int exponent = place > 0 || lead < -3 ? lead : 0;
  return fmt::format("{:.{}f}({}){}", digits * std::pow(10.0, place - exponent), exponent - place,
                     static_cast<int>(bar()), exponent != 0 ? fmt::format("e{}", exponent) : "");
}

}  // namespace compacton
