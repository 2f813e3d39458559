// A stencil S with moments m_n = sum of S_j j^n has the symbol sum of m_n z^n / n!, with z = dx
// d/dx. It gives the k-th derivative where that series matches z^k times the series of the mass
// stencil.
#include "compacton/scheme.hpp"

#include <boost/multiprecision/cpp_int.hpp>
#include <cmath>

#include "host/cases/keys.hpp"
#include "host/input/pattern.hpp"
#include "host/input/refuse.hpp"
#include "host/input/words.hpp"

namespace compacton {
namespace {

namespace mp = boost::multiprecision;
using Whole = mp::number<mp::cpp_int_backend<>, mp::et_off>;
using Fraction = mp::number<mp::cpp_rational_backend, mp::et_off>;
constexpr int widest = 3;
using Weights = std::array<Fraction, 2 * widest + 1>;

Weights identity_weights() {
  return {0, 0, 0, 1, 0, 0, 0};
}

/// The coefficient of z^n in the stencil's symbol.
Fraction series_term(const Weights& weights, int n) {
  if (n < 0) return 0;
  Fraction sum = 0;
  for (int j = -widest; j <= widest; ++j) sum += weights[j + widest] * mp::pow(Whole(j), n);
  for (int factor = 2; factor <= n; ++factor) sum /= factor;
  return sum;
}

/// The stencil on offsets -reach to reach whose first 2 reach + 1 terms are `target(n)`.
/// Each weight is that functional applied to the Lagrange polynomial of its offset.
template <class Target>
Weights stencil_with_terms(int reach, Target target) {
  Weights weights{};
  for (int j = -reach; j <= reach; ++j) {
    Weights polynomial{1};
    for (int other = -reach; other <= reach; ++other) {
      for (int n = 2 * reach; n >= 0 && other != j; --n) {
        polynomial[n] = ((n > 0 ? polynomial[n - 1] : 0) - other * polynomial[n]) / (j - other);
      }
    }
    Fraction factorial = 1;
    for (int n = 0; n <= 2 * reach; factorial *= ++n)
      weights[j + widest] += polynomial[n] * factorial * target(n);
  }
  return weights;
}

Weights derivative_for(const Weights& mass, int k, int reach = 2) {
  return stencil_with_terms(reach, [&](int n) { return series_term(mass, n - k); });
}

/// The coefficient of dx^order in the error, if all lower orders vanish.
Fraction error_term(const Weights& mass, const Weights& stencil, int k, int order) {
  return series_term(mass, order) - series_term(stencil, k + order);
}

/// Five points allow one third difference only. Asking fourth order of it fixes the mass stencil
/// up to its outer weight, which is 1 / 4 tau.
Weights pade_mass(const Fraction& inverse_tau) {
  const Weights identity = identity_weights();
  const Weights third = derivative_for(identity, 3);
  Weights mass = stencil_with_terms(1, [&](int n) { return series_term(third, n + 3); });
  const Weights fourth = derivative_for(identity, 4);
  for (std::size_t j = 0; j < mass.size(); ++j) mass[j] += fourth[j] * inverse_tau / 4;
  return mass;
}

/// Both weights of the mass stencil are spent on the first derivative, to cancel two errors.
Weights eighth_order_mass() {
  const Weights identity = identity_weights();
  const Weights second = derivative_for(identity, 2, 1);
  const Weights fourth = derivative_for(identity, 4);
  const auto error = [](const Weights& part, int order) {
    return error_term(part, derivative_for(part, 1), 1, order);
  };
  const auto cross = [&](const Weights& x, const Weights& y) {
    return Fraction(error(x, 4) * error(y, 6) - error(x, 6) * error(y, 4));
  };
  Weights mass = identity;
  for (std::size_t j = 0; j < mass.size(); ++j)
    mass[j] += (second[j] * cross(fourth, identity) + fourth[j] * cross(identity, second)) /
               cross(second, fourth);
  return mass;
}

/// Both are spent on the fourth derivative, which then has sixth order.
Weights sharp_fourth_derivative_mass() {
  const Weights fourth = derivative_for(identity_weights(), 4);
  return stencil_with_terms(2, [&](int n) { return series_term(fourth, n + 4); });
}

/// The B-spline of degree seven at its knots: the eighth difference of max(x, 0)^7 / 7!.
Weights spline_mass() {
  Weights mass{};
  for (int j = -widest; j <= widest; ++j) {
    Fraction weight = Fraction(1) / 5040;
    for (int i = 0; i < j + 4; ++i) {
      mass[j + widest] += weight * mp::pow(Whole(j + 4 - i), 7);
      weight = weight * (i - 8) / (i + 1);
    }
  }
  return mass;
}

/// Of a scheme outside the family that tau spans.
std::optional<Weights> mass_without_tau(const std::string& name) {
  if (name == "866") return spline_mass();
  if (name == "822") return eighth_order_mass();
  if (name == "442") return sharp_fourth_derivative_mass();
  return name.starts_with("fd") ? std::optional(identity_weights()) : std::nullopt;
}

/// The dx^4 error of the k-th derivative is constant + slope / tau.
struct FourthOrderError {
  Fraction constant, slope;

  explicit FourthOrderError(int k) {
    const auto at = [k](int inverse_tau) {
      const Weights mass = pade_mass(inverse_tau);
      return error_term(mass, derivative_for(mass, k), k, 4);
    };
    constant = at(0);
    slope = at(1) - constant;
  }
};

/// A 6 in the name asks for the tau that cancels that derivative's error. 444 is tau = 5 by custom.
Fraction tau_of_scheme(const std::string& name) {
  if (name.find_first_not_of("46") != std::string::npos) refuse(name, "has no stencils to derive");
  const std::size_t sixth_order = name.find('6');
  if (sixth_order == std::string::npos) return 5;
  const FourthOrderError error(static_cast<int>(sixth_order) + 1);
  return -error.slope / error.constant;
}

std::optional<Fraction> parse_fraction(const std::string& text) {
  static const Pattern form(R"(^([0-9]{1,15})(\.([0-9]{0,15}))?(/([0-9]{1,15}))?$)");
  const std::optional<Pattern::Groups> found = form.find(text);
  if (!found) return std::nullopt;
  const Pattern::Groups& parts = *found;
  const auto whole = [](const std::string& digits) {
    return Whole(digits.empty() ? 0 : std::stoll(digits));
  };
  const Whole scale = mp::pow(Whole(10), static_cast<unsigned>(parts[3].length()));
  const Whole numerator = whole(parts[1]) * scale + whole(parts[3]);
  const Whole denominator = scale * (parts[5].empty() ? Whole(1) : whole(parts[5]));
  if (numerator == 0 || denominator == 0) return std::nullopt;
  return Fraction(numerator) / denominator;
}

ExactStencil over_one_denominator(const Weights& weights, int reach) {
  Whole denominator = 1;
  for (const Fraction& weight : weights)
    denominator = mp::lcm(denominator, Whole(mp::denominator(weight)));
  ExactStencil stencil{{}, denominator.str()};
  const auto numerator = [&](int j) { return Fraction(weights[j + widest] * denominator).str(); };
  for (int j = -2; j <= 2; ++j) stencil.numerators[j + 2] = numerator(j);
  if (reach == widest) stencil.outer_numerators = {numerator(-widest), numerator(widest)};
  return stencil;
}

/// The extremes of the slope of (symbol of A) / (symbol of F) by k dx.
void set_front_speeds(const Weights& mass, const Weights& first, DerivedScheme& scheme) {
  constexpr int samples = 400;
  for (int sample = 0; sample <= samples; ++sample) {
    const double theta = std::acos(2.0 * sample / samples - 1);
    std::array<double, 2> above{};  // A symbol and its slope.
    std::array<double, 2> below{};
    for (int j = -widest; j <= widest; ++j) {
      const auto odd = first[j + widest].convert_to<double>();
      const auto even = mass[j + widest].convert_to<double>();
      above = {above[0] + odd * std::sin(j * theta), above[1] + odd * j * std::cos(j * theta)};
      below = {below[0] + even * std::cos(j * theta), below[1] - even * j * std::sin(j * theta)};
    }
    const double backward = (above[1] - above[0] * below[1] / below[0]) / below[0];
    scheme.forward_speed = std::max(scheme.forward_speed, -backward);
    scheme.backward_speed = std::max(scheme.backward_speed, backward);
  }
}

/// Returns the scheme's name, or "pade" and its tau.
std::pair<std::string, std::optional<Fraction>> identify(std::string_view typed) {
  const std::string text = lower_case(trimmed(typed));
  const bool says_tau = text.starts_with("tau=");
  const std::optional<Fraction> tau = parse_fraction(says_tau ? text.substr(4) : text);
  // Three digits such as 664 are far more likely a mistyped name than a tau.
  const bool looks_like_name =
      text.size() == 3 && text.find_first_not_of("2468") == std::string::npos;
  if (tau && !looks_like_name) return {"pade", tau};
  if (says_tau || text == "pade")
    refuse(shown(typed), "tau must be a positive number or fraction, such as 180/7");
  const std::string name = to_text(checked_value("scheme", text, shown(typed)));
  return {name, mass_without_tau(name) ? std::nullopt : std::optional(tau_of_scheme(name))};
}

}  // namespace

DerivedScheme derive_scheme(std::string_view name_or_tau) {
  const auto [name, tau] = identify(name_or_tau);
  const Weights mass = tau ? pade_mass(1 / *tau) : *mass_without_tau(name);
  const int reach = name == "866" ? widest : 2;
  DerivedScheme scheme{name, tau ? tau->str() : "", over_one_denominator(mass, reach), {}};
  for (int k = 1; k <= 2 * reach; ++k) {
    // 822 borrows the Padé family's second difference.
    const Weights stencil = derivative_for(name == "822" && k == 2 ? pade_mass(0) : mass, k,
                                           name == "fd2" && k <= 2 ? 1 : reach);
    if (k == 1) set_front_speeds(mass, stencil, scheme);
    DerivedOperator& derived =
        k <= 4 ? scheme.derivatives[k - 1] : scheme.higher_derivatives.emplace_back();
    derived.stencil = over_one_denominator(stencil, reach);
    while (error_term(mass, stencil, k, derived.order) == 0) ++derived.order;
    derived.error = error_term(mass, stencil, k, derived.order).str();
    if (!tau || k == 4) continue;
    const FourthOrderError general(k);
    derived.error_for_any_tau = fmt::format("1/({} tau) - {}", Fraction(1 / general.slope).str(),
                                            Fraction(-general.constant).str());
  }
  return scheme;
}

}  // namespace compacton
