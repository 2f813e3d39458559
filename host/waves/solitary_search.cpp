#include "host/waves/solitary_search.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <mutex>

#include "host/discretisation/blocks/on_blocks.hpp"
#include "host/discretisation/fourier/dense_rows.hpp"
#include "host/discretisation/fourier/on_fourier.hpp"
#include "host/discretisation/stencils.hpp"

namespace compacton {
namespace {

WaveProblem on_best_scheme(const System& system) {
  // At an edge a wider stencil gains nothing, and rings further out.
  const auto lineariser = [](const System& own, const Grid& grid) {
    if (needs_fourier(own)) return fourier_lineariser(own, grid);
    const bool is_rough = (own.graph()[own.typed.root].switching & algebra::unknowns) != 0;
    return lineariser_on(own.is_lattice ? narrow_scheme()
                         : is_rough     ? widened(pade_stencils(30))
                                        : seven_point_scheme(),
                         own, grid);
  };
  return {std::make_shared<const System>(system), lineariser};
}

std::int64_t most_cells_for(const WaveProblem& problem) {
  return needs_fourier(*problem.system) ? 2 * most_dense_unknowns / problem.system->fields.count()
                                        : 1 << 14;
}

Wave bump(const WaveProblem& problem, double level, double height, double width) {
  const bool is_lattice = problem.system->is_lattice;
  const std::int64_t points = is_lattice                       ? 2 * std::llround(32 + 8 * width)
                              : needs_fourier(*problem.system) ? 128
                                                               : 384;
  const double length = is_lattice ? static_cast<double>(points) : 24 * width;
  const Grid grid{-length / 2, length, points, false, is_lattice};
  std::vector<double> u(points * problem.system->fields.count());
  for (std::int64_t m = 0; m < points; ++m)
    u[m] = level + height * std::exp(-std::pow(grid.x(m) / width, 2));
  return guess_from(problem, grid, std::move(u), {});
}

/// Keeps the wave well resolved and clear of the seam, as it changes along its family.
std::optional<Wave> on_fitting_grid(const WaveProblem& problem, const Wave& wave) {
  if (wave.grid.is_lattice) return std::nullopt;
  const double resolution =
      wave.wave_number() * wave.grid.dx() / (needs_fourier(*problem.system) ? 2 : 1);
  const double height = wave.size();
  const double longer = wave.far_variation(0.3) > 1e-4 * height                         ? 2
                        : wave.far_variation(0.85) < 1e-9 * height && resolution < 0.12 ? 0.5
                                                                                        : 1;
  const double finer = resolution > 0.16 ? 2 : resolution < 0.05 ? 0.5 : 1;
  const double cells = static_cast<double>(wave.grid.cells()) * longer * finer;
  if ((longer == 1 && finer == 1) || cells > static_cast<double>(most_cells_for(problem)) / 2)
    return std::nullopt;
  return wave.on_length(longer * wave.grid.length, 2 * std::llround(cells / 2));
}

WaveOutcome fitted(const WaveProblem& problem, Wave wave) {
  for (int round = 0; round < 6; ++round) {
    const std::optional<Wave> moved = on_fitting_grid(problem, wave);
    const std::optional<Wave> next = moved ? settled(problem, *moved, 50) : std::nullopt;
    if (!next) break;
    wave = *next;
  }
  const NoWave flaw = flaw_of(problem, wave);
  return {flaw == NoWave::none ? std::optional(std::move(wave)) : std::nullopt, flaw};
}

/// A guess that is too wide is safer than one that is too narrow, so those come a little sooner.
WaveOutcome of_height(const WaveProblem& problem, const GivenHolds& given, double level,
                      double height) {
  WaveOutcome best{std::nullopt, NoWave::not_converged};
  for (const double octave :
       {1.5, 3.0, 0.0, 4.5, -1.5, 6.0, -3.0, 7.5, -4.5, 9.0, -6.0, -7.5, -9.0}) {
    if (problem.system->is_lattice && std::abs(octave - 2) > 4) continue;
    WaveOutcome found = wave_like(problem, bump(problem, level, height, std::exp2(octave)), given);
    if (found.wave) found = fitted(problem, *std::move(found.wave));
    if (found.wave) return found;
    if (found.reason >= NoWave::only_nearly) best = found;
  }
  return best;
}

double change_between(const Wave& coarse, const Wave& fine) {
  const std::vector<double> values = fine.curve();
  const std::vector<double> before = coarse.curve();
  double change = 0;
  for (std::int64_t m = 0; m < coarse.grid.points; ++m)
    change = std::max(change,
                      std::abs(FieldView{fine.grid, values}.at<8>(coarse.grid.x(m)) - before[m]));
  return change / fine.size();
}

/// Longer and then finer, until it no longer changes or rounding takes over.
FoundWave polished(const WaveProblem& problem, Wave wave) {
  const std::int64_t most_cells = most_cells_for(problem);
  FoundWave found;
  if (wave.has_edges && wave.far_variation(0.6) < 1e-6 * wave.size())
    wave = settled(problem, wave.on_length(wave.grid.length / 2, wave.grid.cells() / 4 * 2))
               .value_or(wave);
  while (!wave.has_edges && wave.far_variation(0.2) > 1e-11 * wave.size() &&
         8 * wave.grid.cells() <= most_cells) {
    const std::optional<Wave> longer =
        settled(problem, wave.on_length(2 * wave.grid.length, 2 * wave.grid.cells()));
    if (!longer) break;
    wave = *longer;
  }
  found.error = wave.grid.is_lattice ? 0 : 1;
  while (found.error > 1e-9 && 2 * wave.grid.cells() <= most_cells) {
    const std::optional<Wave> finer = settled(problem, wave.on_cells(2 * wave.grid.cells()), 60);
    const double change = finer ? change_between(wave, *finer) : HUGE_VAL;
    if (!(change < found.error)) break;
    found.error = change;
    wave = *finer;
  }
  found.error += wave.far_variation(0.2) / wave.size();
  const std::vector<double> values = wave.curve();
  const double level = wave.level().value;
  const double faint = std::max(1e-13, wave.has_edges ? 1e-3 * found.error : 0) * wave.size();
  for (std::int64_t m = 0; m < wave.grid.points; ++m) {
    if (std::abs(values[m] - level) > faint)
      found.reach = std::max(found.reach, std::abs(wave.grid.x(m) - wave.crest_position()));
  }
  found.outcome.wave = std::move(wave);
  return found;
}

FoundWave searched(const System& system, const GivenHolds& given, double level) {
  const WaveProblem problem = on_best_scheme(system);
  // No height is a round one, at which a family might end.
  std::vector<double> heights{0.7, -0.7, 0.13, -0.13, 4.3, -4.3, 0.011, -0.011, 37, -37};
  for (double& height : heights) height *= level != 0 ? std::abs(level) / 2 : 1;
  if (given.height) heights = {*given.height, 0.6 * *given.height, 0.1 * *given.height};
  // A tail that falls only as a power is cut off.
  const double largest_error = needs_fourier(system) ? 0.03 : 3e-3;
  WaveOutcome failure{std::nullopt, NoWave::not_converged};
  std::array<int, 2> families{};  // Of each sign. Further heights would find no more.
  for (const double height : heights) {
    if (families[height > 0 ? 1 : 0] == 2) continue;
    WaveOutcome found = of_height(problem, given, level, height);
    families[height > 0 ? 1 : 0] += found.wave && !given.height ? 1 : 0;
    GivenHolds held = given;
    // If its speed alone picks the wave, the height was only a guess.
    if (found.wave && given.speed && found.wave->frame.size() == 1) held.height.reset();
    if (found.wave)
      found = with_given_holds(problem, *std::move(found.wave), held,
                               [&](const Wave& one) { return on_fitting_grid(problem, one); });
    if (found.wave) found = fitted(problem, *std::move(found.wave));
    if (found.wave && given.height &&
        std::abs(found.wave->height().value / *given.height - 1) > 1e-3)
      found = {std::nullopt, NoWave::isolated, found.wave->height().value};
    if (found.wave) {
      FoundWave best = polished(problem, *std::move(found.wave));
      if (best.error < largest_error) return best;
    } else if (failure.reason == NoWave::not_converged) {
      failure = found;
    }
  }
  return {failure};
}

}  // namespace

double FoundWave::rise(int field, double distance) const {
  const Wave& own = wave();
  if (std::abs(distance) > reach) return 0;
  const FieldView view{own.grid, own.fields.part(std::span(own.u), field)};
  const double above = view.at<8>(own.grid.x(own.crest) + distance) - view[own.far_point()];
  return own.has_edges && above * own.side < 0 ? 0 : above;
}

System frozen_at(System system, double x, double t) {
  language::Graph& graph = system.typed.graph;
  system.rewrite([&](language::Id equation) {
    language::Id sum = graph.number(0);
    for (const SystemTerm& term : terms_of(graph, equation)) {
      const algebra::Symbols symbols = graph[term.inner].symbols;
      if (symbols != 0 && (symbols & algebra::unknowns) == 0) continue;
      sum = graph.plus(sum, graph.times(graph.number(term.factor),
                                        differentiated(graph, term.inner, term.order)));
    }
    return graph.frozen_at(sum, x, t);
  });
  return system;
}

std::shared_ptr<const FoundWave> solitary_wave(const System& system, const GivenHolds& given,
                                               double level) {
  struct Search {
    std::once_flag once;
    FoundWave found;
  };
  constexpr std::size_t most_kept = 4096;
  static std::mutex mutex;
  static std::map<std::string, std::shared_ptr<Search>> searches;
  std::string key =
      fmt::format("{} {} {} {} {} {}", given.speed.value_or(not_applicable),
                  given.height.value_or(not_applicable), given.omega.value_or(not_applicable),
                  level, fmt::join(system.fields.columns(), " "), system.is_lattice);
  for (const language::Id equation : system.equations)
    key += ';' + system.graph().fingerprint_of(equation);
  for (const Nonlocal& one : system.nonlocal)
    key += ';' + one.symbol->fingerprint() + system.graph().fingerprint_of(one.argument);
  std::unique_lock lock(mutex);
  if (searches.size() >= most_kept) searches.clear();
  std::shared_ptr<Search>& kept = searches[key];
  if (!kept) kept = std::make_shared<Search>();
  const std::shared_ptr<Search> search = kept;
  lock.unlock();
  std::call_once(search->once, [&] {
    try {
      search->found = searched(system, given, level);
    } catch (const algebra::AlgebraError&) {
      search->found.outcome.reason = NoWave::not_converged;
    }
  });
  return {search, &search->found};
}

SolitaryWave as_known(std::shared_ptr<const FoundWave> found, double c0) {
  const Wave& wave = found->wave();
  const std::vector<double> values = wave.curve();
  const double level = wave.level().value;
  const double height = wave.height().value;
  // The radius of sech^2 is where it has fallen to 0.63.
  const auto within =
      std::ranges::count_if(values, [=](double u) { return (u - level) / height > 0.63; });
  const double radius = static_cast<double>(within) * wave.grid.dx() / 2;
  const double reach = found->reach;
  const auto profile = [own = std::move(found), height, level](double share) {
    const double real = own->rise(0, share * own->reach);
    if (!own->wave().fields.named[0].is_complex) return real / height;
    return (std::hypot(level + real, own->rise(1, share * own->reach)) - level) / height;
  };
  return {height, wave.speed() - c0, reach, radius, profile, level};
}

}  // namespace compacton
