#include "host/problem/text_equation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/algebra/calculus.hpp"
#include "host/domain/differences.hpp"
#include "host/language/switches.hpp"

namespace compacton {
namespace {

using algebra::Expression;
using algebra::highest_derivative;
using algebra::Symbol;

constexpr int places = 64;      // At which a coefficient is looked at.
constexpr double faint = 1e-6;  // A level that is as good as zero, but may be divided by.

std::vector<double> places_on(const Domain& domain) {
  std::vector<double> x(places);
  for (int i = 0; i < places; ++i) x[i] = domain.origin + domain.length * (i + 0.5) / places;
  return x;
}

}  // namespace

Domain domain_of(KeyValues& values) {
  return {values.number("origin"), values.number("length"), values.number("t_start"),
          values.number("t_end")};
}

TextEquation::TextEquation(const LinearTerms& linear, SortedTerms terms, const Domain& domain,
                           std::shared_ptr<const Equation> waves)
    : Equation(linear), terms_(std::move(terms)), domain_(domain), waves_(std::move(waves)) {
  SortedTerms moving = terms_;
  Expression source;
  for (int order = 0; order <= highest_derivative; ++order) {
    const auto [with_u, without] = split_terms(terms_.pointwise[order], algebra::unknowns);
    moving.pointwise[order] = with_u;
    source += total_derivative(without, order);
  }
  const Expression whole = moving.whole();
  for (int order = 0; order <= highest_derivative; ++order)
    linearised_[order] = partial_derivative(whole, algebra::derivative_of_u(order));
  traits_ = own_traits();
  growth_rate_ = waves_ ? waves_->growth_rate() : fastest_growth();

  constexpr int times = 7;
  const double duration = domain.t_end - domain.t_start;
  const Grid fine{domain.origin, domain.length, 8 * places + 1};
  algebra::Points at_rest;
  for (std::int64_t m = 0; m < fine.points; ++m) at_rest.x.push_back(fine.x(m));
  const Expression forcing = source + moving.pointwise[0];
  for (int i = 0; i <= times && !forcing.is_zero(); ++i) {
    at_rest.t = domain.t_start + duration * std::sqrt(static_cast<double>(i) / times);
    forced_amplitude_ =
        std::max(forced_amplitude_, duration * largest_size(values_at(forcing, at_rest)));
  }
  // A source that is too narrow or too brief to be met still needs a scale.
  if (forced_amplitude_ == 0 && !source.is_zero()) forced_amplitude_ = 1;
}

std::vector<double> TextEquation::coefficients(int order, double level, double t) const {
  return values_at(linearised_[order],
                   {places_on(domain_), t, {std::vector<double>(places, level)}});
}

/// Near u = 0, where a small disturbance grows for longest.
double TextEquation::fastest_growth() const {
  double fastest = 0;
  for (const double t : {domain_.t_start, (domain_.t_start + domain_.t_end) / 2, domain_.t_end}) {
    const std::array own{coefficients(0, faint, t), coefficients(2, faint, t),
                         coefficients(4, faint, t)};
    for (int i = 0; i < places; ++i) {
      const double rate =
          LinearTerms{0, std::max(0.0, mu + own[2][i]), nu - own[1][i], kappa, damping + own[0][i]}
              .linear_growth_rate();
      if (std::isfinite(rate)) fastest = std::max(fastest, rate);
    }
  }
  return fastest;
}

double TextEquation::level_growth_rate(double level, double t) const {
  const double rate = -damping - std::ranges::max(coefficients(0, level, t));
  return std::isfinite(rate) ? rate : 0;
}

WaveTraits TextEquation::own_traits() const {
  WaveTraits traits = waves_ ? waves_->wave_traits()
                             : WaveTraits{.has_solitary_waves = true,
                                          .has_wave_law = false,
                                          .disperses = kappa != 0 || !linearised_[3].is_zero()};
  traits.keeps_waves = false;
  if (!waves_) traits.is_uniform = (terms_.symbols() & (just(Symbol::x) | just(Symbol::t))) == 0;
  if (!waves_ && kappa == 0)
    traits.has_edges = largest_size(coefficients(3, faint * faint, domain_.t_start)) <
                       1e-2 * largest_size(coefficients(3, 1, domain_.t_start));
  return traits;
}

/// The highest even derivative must damp short waves. Beside a third derivative whose coefficient
/// varies, the sign of the second says little unless it is the same everywhere.
std::string TextEquation::ill_posedness(const algebra::Points& points) const {
  const auto wrong_sign = [&](int order, double added, double sign) {
    std::vector<double> values = values_at(linearised_[order], points);
    for (double& value : values) value = sign * (value + added);
    const double slack = 1e-3 * largest_size(values);
    return std::pair(
        std::find_if(values.begin(), values.end(), [&](double value) { return value < -slack; }) -
            values.begin(),
        std::none_of(values.begin(), values.end(), [&](double value) { return value > slack; }));
  };
  const bool is_of_fourth_order = mu != 0 || !linearised_[4].is_zero();
  const auto [index, is_everywhere] =
      is_of_fourth_order ? wrong_sign(4, mu, 1) : wrong_sign(2, -nu, -1);
  if (index == std::ssize(points.x) ||
      !(is_of_fourth_order || (kappa == 0 && (is_everywhere || linearised_[3].is_zero()))))
    return {};
  return fmt::format(
      "is ill-posed forward in time: at x = {:.4g}{} its {} makes the shortest waves grow without "
      "bound. {}.",
      points.x[index], points.t > domain_.t_start ? fmt::format(", t = {:.4g}", points.t) : "",
      is_of_fourth_order ? "u_xxxx" : "u_xx",
      points.t > domain_.t_start ? "Mend that term's sign, or end the run before then"
      : is_of_fourth_order       ? "Beside u_t, write + u_xxxx"
                                 : "Beside u_t, write - u_xx, or give a positive mu");
}

bool TextEquation::is_ill_posed_on(const FieldView& state, double t) const {
  return !ill_posedness(some_points_of(state, t)).empty();
}

/// The field of a later time is not known, so there a fault that another size would cure is only a
/// doubt.
Doubts TextEquation::doubts_about(const FieldView& initial) const {
  algebra::Points points = some_points_of(initial, domain_.t_start);
  Doubts doubts{ill_posedness(points), {}};
  const std::vector<double> values = values_at(terms_.pointwise[0] + expanded(terms_.rest), points);
  const auto wild = std::find_if(values.begin(), values.end(),
                                 [](double value) { return !std::isfinite(value); });
  if (wild != values.end())
    doubts.error = fmt::format(
        "is not finite on the initial state, at x = {:.4g}. If it divides by u there, add a "
        "background to u.",
        points.x[wild - values.begin()]);

  if (!(linearised_[2] + linearised_[4]).uses(just(Symbol::t))) return doubts;
  constexpr std::size_t intervals = 128;
  std::vector<double> times = language::evenly_spaced(domain_.t_start, domain_.t_end, intervals);
  const std::vector<double> switches =
      text ? switch_times_of(text->rewriting->typed, 32 * intervals) : std::vector<double>();
  for (std::size_t k = 1; k < std::min(switches.size(), intervals); ++k)
    times.push_back((switches[k - 1] + switches[k]) / 2);
  std::ranges::sort(times);
  for (std::size_t k = 1; k < times.size() && doubts.error.empty(); ++k) {
    points.t = times[k];
    const std::string fault = ill_posedness(points);
    if (fault.empty()) continue;
    if (!ill_posedness(scaled(points, 64)).empty() &&
        !ill_posedness(scaled(points, 1.0 / 64)).empty())
      doubts.error = fault;
    if (doubts.warnings.empty()) doubts.warnings = {"unless u has changed by then, it " + fault};
  }
  return doubts;
}

LinearTerms TextEquation::stiffest_terms(const FieldView& state) const {
  const algebra::Points points = some_points_of(state, domain_.t_start);
  LinearTerms terms = *this;
  terms.mu += largest_size(values_at(linearised_[4], points));
  // Beside a third derivative whose coefficient varies, a second one only moves energy about.
  if (linearised_[3].number()) terms.nu += largest_size(values_at(linearised_[2], points));
  return terms;
}

std::shared_ptr<const Equation> TextEquation::resembled_at(double x) const {
  return waves_ ? waves_->resembled_at(x) : frozen(*this, terms_, x, domain_.t_start);
}

/// With each coefficient's mean over the ring.
SmallWave TextEquation::small_wave(double level) const {
  if (waves_) return waves_->small_wave(level);
  const auto mean = [&](int order) {
    const std::vector<double> values =
        coefficients(order, level == 0 ? faint * faint : level, domain_.t_start);
    const double sum = std::accumulate(values.begin(), values.end(), 0.0);
    return std::isfinite(sum) ? sum / places : 0;
  };
  return {mean(1), mean(3)};
}

}  // namespace compacton
