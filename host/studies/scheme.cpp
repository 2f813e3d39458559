// A stencil S with moments m_n = sum of S_j j^n has the symbol sum of m_n z^n / n!, with z = dx
// d/dx. It gives the k-th derivative where that series matches z^k times the series of the mass
// stencil.
#include "compacton/scheme.hpp"

#include <boost/multiprecision/cpp_int.hpp>

#include "host/cases/keys.hpp"
#include "host/discretisation/stencils.hpp"
#include "host/input/pattern.hpp"
#include "host/input/refuse.hpp"
#include "host/input/words.hpp"

namespace compacton {
namespace {

namespace mp = boost::multiprecision;
using Whole = mp::number<mp::cpp_int_backend<>, mp::et_off>;
using Fraction = mp::number<mp::cpp_rational_backend, mp::et_off>;
using Weights = std::array<Fraction, 5>;

/// The coefficient of z^n in the stencil's symbol.
Fraction series_term(const Weights& weights, int n) {
  if (n < 0) return 0;
  Fraction sum = 0;
  for (int j = -2; j <= 2; ++j) sum += weights[j + 2] * mp::pow(Whole(j), n);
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
      for (int n = 4; n >= 0 && other != j; --n) {
        polynomial[n] = ((n > 0 ? polynomial[n - 1] : 0) - other * polynomial[n]) / (j - other);
      }
    }
    Fraction factorial = 1;
    for (int n = 0; n <= 2 * reach; factorial *= ++n)
      weights[j + 2] += polynomial[n] * factorial * target(n);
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
  const Weights identity{0, 0, 1, 0, 0};
  const Weights third = derivative_for(identity, 3);
  Weights mass = stencil_with_terms(1, [&](int n) { return series_term(third, n + 3); });
  const Weights fourth = derivative_for(identity, 4);
  for (int j = 0; j < 5; ++j) mass[j] += fourth[j] * inverse_tau / 4;
  return mass;
}

/// Both weights of the mass stencil are spent on the first derivative, to cancel two errors.
Weights eighth_order_mass() {
  const Weights identity{0, 0, 1, 0, 0};
  const Weights second = derivative_for(identity, 2, 1);
  const Weights fourth = derivative_for(identity, 4);
  const auto error = [](const Weights& part, int order) {
    return error_term(part, derivative_for(part, 1), 1, order);
  };
  const auto cross = [&](const Weights& x, const Weights& y) {
    return Fraction(error(x, 4) * error(y, 6) - error(x, 6) * error(y, 4));
  };
  Weights mass = identity;
  for (int j = 0; j < 5; ++j)
    mass[j] += (second[j] * cross(fourth, identity) + fourth[j] * cross(identity, second)) /
               cross(second, fourth);
  return mass;
}

/// Both are spent on the fourth derivative, which then has sixth order.
Weights sharp_fourth_derivative_mass() {
  const Weights fourth = derivative_for({0, 0, 1, 0, 0}, 4);
  return stencil_with_terms(2, [&](int n) { return series_term(fourth, n + 4); });
}

/// Of a scheme outside the family that tau spans.
std::optional<Weights> mass_without_tau(const std::string& name) {
  if (name == "822") return eighth_order_mass();
  if (name == "442") return sharp_fourth_derivative_mass();
  return name.starts_with("fd") ? std::optional(Weights{0, 0, 1, 0, 0}) : std::nullopt;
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

ExactStencil over_one_denominator(const Weights& weights) {
  Whole denominator = 1;
  for (const Fraction& weight : weights)
    denominator = mp::lcm(denominator, Whole(mp::denominator(weight)));
  ExactStencil stencil{{}, denominator.str()};
  for (int j = 0; j < 5; ++j) stencil.numerators[j] = Fraction(weights[j] * denominator).str();
  return stencil;
}

Stencil in_doubles(const Weights& weights) {
  Stencil stencil{};
  for (int j = 0; j < 5; ++j) stencil[j] = weights[j].convert_to<double>();
  return stencil;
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
  DerivedScheme scheme{name, tau ? tau->str() : "", over_one_denominator(mass), {}};
  Stencils numeric{in_doubles(mass), {}};
  for (int k = 1; k <= 4; ++k) {
    // 822 borrows the Padé family's second difference.
    const Weights stencil = derivative_for(name == "822" && k == 2 ? pade_mass(0) : mass, k,
                                           name == "fd2" && k <= 2 ? 1 : 2);
    numeric.derivative[k - 1] = in_doubles(stencil);
    DerivedOperator& derived = scheme.derivatives[k - 1];
    derived.stencil = over_one_denominator(stencil);
    while (error_term(mass, stencil, k, derived.order) == 0) ++derived.order;
    derived.error = error_term(mass, stencil, k, derived.order).str();
    if (!tau || k == 4) continue;
    const FourthOrderError general(k);
    derived.error_for_any_tau = fmt::format("1/({} tau) - {}", Fraction(1 / general.slope).str(),
                                            Fraction(-general.constant).str());
  }
  const FrontSpeeds speeds = front_speeds(numeric);
  scheme.forward_speed = speeds.forward;
  scheme.backward_speed = speeds.backward;
  return scheme;
}

}  // namespace compacton
