#include "host/problem/system_equation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "host/domain/differences.hpp"
#include "host/language/switches.hpp"
#include "host/problem/lattice_traits.hpp"

namespace compacton {
namespace {

using algebra::Symbol;
using language::Graph;
using language::Id;
using language::Jet;
using language::Points;

constexpr double almost_zero = 1e-6;  // As good as zero, but it may be divided by.

/// Whether the first field's rate is a sum of derivatives.
bool is_conservation_law(const System& system) {
  Graph graph = system.graph();
  const Id rate = graph.jet({0, 0, 1});
  const std::vector<SystemTerm> terms = terms_of(graph, system.equations[0]);
  return !system.ends && std::ranges::count(terms, rate, &SystemTerm::inner) > 0 &&
         std::ranges::all_of(
             terms, [&](const SystemTerm& term) { return term.order > 0 || term.inner == rate; });
}

/// Whether the integral of the first field's squared modulus stays as it is, on a trial state.
bool keeps_norm(const System& system) {
  constexpr int count = 61;
  Graph graph = system.graph();
  const std::array weights{lone_rate_weight(graph, system.equations[0], 0),
                           lone_rate_weight(graph, system.equations[1], 1)};
  if (system.ends || !system.nonlocal.empty() || weights[0] == 0 || weights[1] == 0) return false;
  const language::Region& region = system.typed.region;
  const Grid grid{region.origin, region.length, count};
  const double k = 2 * std::numbers::pi / region.length;
  const auto trial = [&](const Jet& jet, int m) {
    double sum = jet.by_x == 0 ? 0.7 : 0;
    for (int wave = 1; wave <= 2; ++wave)
      sum += 0.1 * std::pow(wave * k, jet.by_x) *
             std::sin(wave * (k * (grid.x(m) + jet.shift) + 1.3 * jet.field) + jet.field +
                      jet.by_x * std::numbers::pi / 2);
    return sum;
  };
  Points points;
  points[Symbol::t] = {std::lerp(region.t_start, region.t_end, 0.37)};
  const std::vector<Id> roots{system.equations[0], system.equations[1]};
  const std::vector<Jet> jets = jets_in(graph, roots);
  for (int m = 0; m < count; ++m) {
    points[Symbol::x].push_back(grid.x(m));
    for (const Jet& jet : jets) points[symbol_of(jet)].push_back(jet.by_t > 0 ? 0 : trial(jet, m));
  }
  const std::vector<std::vector<double>> rests = language::Evaluator(graph, roots).all_at(points);
  double gain = 0;
  double size = 0;
  for (int f = 0; f < 2; ++f) {
    for (int m = 0; m < count; ++m) {
      gain += trial({f}, m) * rests[f][m] / weights[f];
      size += std::abs(trial({f}, m) * rests[f][m] / weights[f]);
    }
  }
  return std::abs(gain) <= 1e-12 * size;
}

std::complex<double> fastest_of(const std::vector<std::complex<double>>& rates) {
  return rates.empty()
             ? 0
             : std::ranges::max(rates, {}, [](std::complex<double> s) { return s.real(); });
}

Points with_fields_scaled(Points points, const System& system, double factor) {
  for (const Jet& jet : jets_in(system.graph(), system.equations)) {
    for (double& value : points[symbol_of(jet)]) value *= factor;
  }
  return points;
}

}  // namespace

SystemEquation::SystemEquation(System own, double frame_speed,
                               std::shared_ptr<const Equation> waves)
    : Equation({.c0 = frame_speed}),
      waves_(std::move(waves)),
      slopes_(own),
      conserves_mass_(own.is_lattice                   ? keeps_sum_over_sites(own)
                      : own.fields.named[0].is_complex ? keeps_norm(own)
                                                       : is_conservation_law(own)) {
  system = std::make_shared<const System>(std::move(own));
  traits_ = own_traits();
  growth_rate_ = fastest_growth();
  forced_amplitude_ = amplitude_from_rest();
}

Points SystemEquation::on_level(double level, double t) const {
  const language::Region& region = system->typed.region;
  const int count = (system->graph()[system->typed.root].symbols & just(Symbol::x)) != 0 ? 16 : 1;
  Points points;
  points[Symbol::t] = {t};
  for (int i = 0; i < count; ++i) {
    const double from_origin = region.length * (i + 0.5) / count;
    points[Symbol::x].push_back(region.origin +
                                (system->is_lattice ? std::floor(from_origin) : from_origin));
  }
  for (const SystemSlopes::Slope& slope : slopes_.list()) {
    if (slope.by.by_x + slope.by.by_t == 0) points[symbol_of(slope.by)] = {level};
  }
  return points;
}

double SystemEquation::slope_on_level(int order, double level) const {
  const SystemSlopes::Values values = slopes_.at(on_level(level, system->typed.region.t_start));
  double slope = 0;
  double rate = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const auto& [equation, by] = slopes_.list()[i];
    if (equation == 0 && by == Jet{0, order}) slope = std::ranges::max(values[i]);
    if (equation == 0 && by == Jet{0, 0, 1}) rate = std::ranges::max(values[i]);
  }
  return std::isfinite(slope / rate) ? slope / rate : 0;
}

SmallWave SystemEquation::small_wave(double level) const {
  if (waves_) return waves_->small_wave(level);
  if (system->is_lattice)
    return {fastest_on_lattice(slopes_, on_level(level, system->typed.region.t_start)), 0};
  return {slope_on_level(1, level) + c0, slope_on_level(3, level)};
}

/// Near zero, where a small disturbance grows for longest.
double SystemEquation::fastest_growth() const {
  const language::Region& region = system->typed.region;
  const SystemSlopes::Values values =
      slopes_.at(on_level(almost_zero, (region.t_start + region.t_end) / 2));
  double fastest = 0;
  for (std::size_t point = 0; point < values[0].size(); ++point) {
    for (int step = 0; step < 24; ++step) {
      const double k =
          step == 0 ? 0 : std::pow(1.5, step - 1) * 2 * std::numbers::pi / region.length;
      const std::complex<double> rate = fastest_of(slopes_.wave(values, point, k).rates());
      if (rate.real() > 1e-7 * std::abs(rate)) fastest = std::max(fastest, rate.real());
    }
  }
  return fastest;
}

double SystemEquation::level_growth_rate(double level, double t) const {
  const Fields& own = fields();
  if (own.count() > 2 || own.named[0].is_complex || (own.count() == 2 && !own.named[1].is_rate))
    return 0;  // One number does not tell the other fields' levels.
  Points points = on_level(level, t);
  points[language::symbol_of({1})].clear();
  const SystemSlopes::Values values = slopes_.at(points);
  double slowest = HUGE_VAL;
  for (std::size_t point = 0; point < values[0].size(); ++point)
    slowest = std::min(slowest, fastest_of(slopes_.wave(values, point, 0).rates()).real());
  return slowest;
}

double SystemEquation::amplitude_from_rest() const {
  constexpr int times = 7;
  const language::Region& region = system->typed.region;
  const double duration = region.t_end - region.t_start;
  Graph graph = system->graph();
  const auto at_rest = [&](Id root) {
    return graph.folded(root, [&](Jet /*any*/) { return graph.number(0); });
  };
  std::vector<std::pair<Id, double>> sources;
  for (int f = 0; f < fields().count(); ++f) {
    const double weight = lone_rate_weight(graph, system->equations[f], f);
    sources.emplace_back(at_rest(system->equations[f]),
                         duration * (fields().owner_of(f).is_rate ? 1 + duration : 1) /
                             (weight != 0 ? std::abs(weight) : 1));
  }
  for (int side = 0; system->ends && side < 2; ++side) {
    for (const EndCondition& one : (*system->ends)[side])
      sources.emplace_back(at_rest(one.root), 1);
  }
  double amplitude = 0;
  for (const auto& [root, factor] : sources) {
    if (graph.is_zero(root)) continue;
    const language::Evaluator source(graph, {root});
    Points points;
    points[Symbol::x] = system->is_lattice ? free_sites_of(*system)
                                           : language::evenly_spaced(
                                                 region.origin, region.origin + region.length, 257);
    double own = 0;
    for (int i = 0; i <= times; ++i) {
      points[Symbol::t] = {region.t_start + duration * std::sqrt(static_cast<double>(i) / times)};
      own = std::max(own, factor * largest_size(source.at(points)));
    }
    // A source that is too narrow or too brief to be met still needs a scale.
    amplitude = std::max(amplitude, own == 0 && graph[root].symbols != 0 ? 1 : own);
  }
  return amplitude;
}

WaveTraits SystemEquation::own_traits() const {
  WaveTraits traits = waves_ ? waves_->wave_traits()
                             : WaveTraits{.has_solitary_waves = true, .has_wave_law = false};
  traits.keeps_waves = false;
  traits.reverses_dispersion = false;
  if (waves_) return traits;
  const algebra::Symbols symbols = system->graph()[system->typed.root].symbols;
  traits.is_uniform = (symbols & (just(Symbol::x) | just(Symbol::t))) == 0;
  const auto dispersion = [this](double level) {
    return std::abs(slope_on_level(3, level)) + std::abs(slope_on_level(5, level));
  };
  traits.has_edges = !system->is_lattice && fields().count() == 1 &&
                     dispersion(almost_zero * almost_zero) < 1e-2 * dispersion(1);
  return traits;
}

/// Waves far shorter than the grid's must not grow ever faster. Where a dispersion varies, they
/// gain in some places what they lose in others, so growth that is slow beside their turning counts
/// only if it is everywhere. So does growth as a root of k, which the edge of a compacton mimics.
std::string SystemEquation::ill_posedness(const Points& state, double dx) const {
  const SystemSlopes::Values values = slopes_.at(state);
  const std::size_t count = state.size();
  std::vector<std::complex<double>> unbounded(count);
  double largest = 0;
  std::size_t growing = 0;
  for (std::size_t point = 0; point < count; ++point) {
    // Beside a dispersion of far higher order, rounding hides the growth of the very shortest.
    for (const double k : {1e4 / dx, 3e2 / dx, 10 / dx}) {
      const std::vector<std::complex<double>> rates = slopes_.wave(values, point, 4 * k).rates();
      double size = 0;
      for (const std::complex<double> rate : rates) size = std::max(size, std::abs(rate));
      largest = std::max(largest, size);
      const std::complex<double> rate = fastest_of(rates);
      if (std::abs(rate.real()) <= 1e-11 * size) continue;
      const double longer = std::abs(fastest_of(slopes_.wave(values, point, k).rates()).real());
      if (rate.real() > 3 * longer) unbounded[point] = rate;
      if (rate.real() > 3 * longer || rate.real() > std::max(1.3 * longer, 1e-6 * size)) ++growing;
      break;
    }
  }
  auto worst = std::ranges::find_if(
      unbounded, [&](std::complex<double> rate) { return rate.real() > 1e-3 * largest; });
  if (worst == unbounded.end() && growing == count) worst = unbounded.begin();
  if (worst == unbounded.end()) return {};
  const double t = state.at(Symbol::t, 0);
  return fmt::format(
      "is ill-posed forward in time: at x = {:.4g}{} the shortest waves grow without bound. Check "
      "the signs of its highest derivatives, or add a viscosity of higher order, such as mu.",
      state.at(Symbol::x, worst - unbounded.begin()),
      t > system->typed.region.t_start ? fmt::format(", t = {:.4g}", t) : "");
}

bool SystemEquation::is_ill_posed_on(const FieldView& state, double t) const {
  return !system->is_lattice && !slopes_.is_semilinear() &&
         !ill_posedness(some_jets_of(*system, state.grid, state.u, t), state.grid.dx()).empty();
}

/// As in u_t^2 = u, where nothing says which root is meant.
std::string SystemEquation::loose_rate(const Points& state) const {
  const SystemSlopes::Values values = slopes_.at(state);
  for (int f = 0; f < fields().count(); ++f) {
    bool is_held = !system->has_rates(system->equations[f]);
    for (std::size_t i = 0; i < values.size(); ++i) {
      const auto& [equation, by] = slopes_.list()[i];
      is_held = is_held || (equation == f && by.by_t > 0 && largest_size(values[i]) > 0);
    }
    const NamedField& field = fields().owner_of(f);
    if (!is_held)
      return fmt::format(
          "cannot be solved for {0}{1} in one way alone, since on the initial state it has no term "
          "that is linear in {0}{1}.",
          field.name, field.is_rate ? "t" : "_t");
  }
  return {};
}

/// On a ring, as with phi_xx = n - 1, which leaves a constant in phi free.
std::string SystemEquation::loose_constraint(const Points& state) const {
  const std::vector<Jet> all = jets_in(system->graph(), system->equations);
  const auto has_rate = [&](const Jet& jet) {
    return std::ranges::any_of(
        all, [&](const Jet& one) { return one.field == jet.field && one.by_t > 0; });
  };
  for (const Id root : system->equations) {
    if (!system->has_rates(root) && std::ranges::all_of(jets_in(system->graph(), {root}), has_rate))
      return "has a constraint that cannot be solved, since each of its fields has a time "
             "derivative elsewhere. Differentiate it by t, and put those derivatives in.";
  }
  const SystemSlopes::Values values = slopes_.at(state);
  for (int f = 0; f < fields().count() && !system->ends; ++f) {
    bool is_held = system->has_rates(system->equations[f]);
    for (std::size_t i = 0; i < values.size(); ++i) {
      const auto& [equation, by] = slopes_.list()[i];
      is_held = is_held || (by.field == f && by.by_x == 0 && largest_size(values[i]) > 0 &&
                            (by.by_t > 0 || equation >= Nonlocal::first_field ||
                             !system->has_rates(system->equations[equation])));
    }
    if (!is_held)
      return fmt::format(
          "has a constraint that cannot be solved for {0}: on this state it holds only "
          "derivatives of {0}, or nothing of it, so a constant could be added. Give it a term in "
          "{0} itself, even as small as 1e-8*{0}.",
          fields().owner_of(f).name);
  }
  return {};
}

/// The fields of a later time are not known, so there a fault that another size would cure is only
/// a doubt.
Doubts SystemEquation::doubts_about(const FieldView& initial) const {
  const language::Region& region = system->typed.region;
  Doubts doubts =
      system->is_lattice ? Doubts() : doubts_about_coefficients(system->typed, initial.grid);
  if (!doubts.error.empty()) return doubts;
  std::ranges::copy(warnings_about_ends, std::back_inserter(doubts.warnings));
  Points state = some_jets_of(*system, initial.grid, initial.u, region.t_start);
  for (const auto& values : language::Evaluator(system->graph(), system->equations).all_at(state)) {
    const auto wild = std::ranges::find_if(values, [](double one) { return !std::isfinite(one); });
    if (wild != values.end())
      return {
          fmt::format("is not finite on the initial state, at x = {:.4g}. If it divides by a "
                      "field there, add a background to that.",
                      state.at(Symbol::x, wild - values.begin()))};
  }
  doubts.error = loose_rate(state);
  if (doubts.error.empty()) doubts.error = loose_constraint(state);
  if (system->is_lattice || !doubts.error.empty()) return doubts;
  const double dx = initial.grid.dx();
  doubts.error = ill_posedness(state, dx);
  const bool has_t = (system->graph()[system->typed.root].symbols & just(Symbol::t)) != 0;
  for (int i = 1; i <= 8 && has_t && doubts.error.empty(); ++i) {
    state[Symbol::t] = {std::lerp(region.t_start, region.t_end, i / 8.0)};
    const std::string fault = ill_posedness(state, dx);
    if (fault.empty()) continue;
    if (!ill_posedness(with_fields_scaled(state, *system, 64), dx).empty() &&
        !ill_posedness(with_fields_scaled(state, *system, 1.0 / 64), dx).empty())
      doubts.error = fault;
    doubts.warnings.push_back("unless the fields have changed by then, it " + fault);
    break;
  }
  return doubts;
}

}  // namespace compacton
