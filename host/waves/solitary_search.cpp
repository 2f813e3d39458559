#include "host/waves/solitary_search.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <mutex>

#include "host/discretisation/blocks/on_blocks.hpp"
#include "host/discretisation/stencils.hpp"

namespace compacton {
namespace {

WaveProblem on_best_scheme(const System& system) {
  // At an edge a wider stencil gains nothing, and rings further out.
  const auto lineariser = [](const System& own, const Grid& grid) {
    const bool is_rough = (own.graph()[own.typed.root].switching & algebra::unknowns) != 0;
    return lineariser_on(own.is_lattice ? narrow_scheme()
                         : is_rough     ? widened(pade_stencils(30))
                                        : seven_point_scheme(),
                         own, grid);
  };
  return {std::make_shared<const System>(system), lineariser};
}

Wave bump(const WaveProblem& problem, double level, double height, double width) {
  const bool is_lattice = problem.system->is_lattice;
  const std::int64_t points = is_lattice ? 2 * std::llround(32 + 8 * width) : 384;
  const double length = is_lattice ? static_cast<double>(points) : 24 * width;
  const Grid grid{-length / 2, length, points, false, is_lattice};
  std::vector<double> u(points * problem.system->fields.count());
  for (std::int64_t m = 0; m < points; ++m)
    u[m] = level + height * std::exp(-std::pow(grid.x(m) / width, 2));
  return guess_from(problem, grid, std::move(u), {});
}

/// Keeps the wave well resolved and clear of the seam, as it changes along its family.
std::optional<Wave> on_fitting_grid(const Wave& wave) {
  if (wave.grid.is_lattice) return std::nullopt;
  const double resolution = wave.wave_number() * wave.grid.dx();
  const double height = wave.size();
  const double longer = wave.far_variation(0.3) > 1e-4 * height                         ? 2
                        : wave.far_variation(0.85) < 1e-9 * height && resolution < 0.12 ? 0.5
                                                                                        : 1;
  const double finer = resolution > 0.16 ? 2 : resolution < 0.05 ? 0.5 : 1;
  const double cells = static_cast<double>(wave.grid.cells()) * longer * finer;
  if ((longer == 1 && finer == 1) || cells > 8192) return std::nullopt;
  return wave.on_length(longer * wave.grid.length, 2 * std::llround(cells / 2));
}

WaveOutcome fitted(const WaveProblem& problem, Wave wave) {
  for (int round = 0; round < 6; ++round) {
    const std::optional<Wave> moved = on_fitting_grid(wave);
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
  constexpr std::int64_t most_cells = 1 << 14;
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
  std::vector<double> heights{1, -1, 0.1, -0.1, 10, -10, 0.01, -0.01};
  for (double& height : heights) height *= level != 0 ? std::abs(level) / 2 : 1;
  if (given.height) heights = {*given.height, 0.6 * *given.height, 0.1 * *given.height};
  WaveOutcome failure{std::nullopt, NoWave::not_converged};
  std::array<bool, 2> has_family{};  // Of each sign, so that other heights would find no more.
  for (const double height : heights) {
    if (has_family[height > 0 ? 1 : 0]) continue;
    WaveOutcome found = of_height(problem, given, level, height);
    has_family[height > 0 ? 1 : 0] = found.wave && !given.height;
    if (found.wave)
      found = with_given_holds(problem, *std::move(found.wave), given, on_fitting_grid);
    if (found.wave) found = fitted(problem, *std::move(found.wave));
    if (found.wave) return polished(problem, *std::move(found.wave));
    if (failure.reason == NoWave::not_converged) failure = found;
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
  for (language::Id& equation : system.equations) {
    language::Id sum = graph.number(0);
    for (const SystemTerm& term : terms_of(graph, equation)) {
      const algebra::Symbols symbols = graph[term.inner].symbols;
      if (symbols != 0 && (symbols & algebra::unknowns) == 0) continue;
      sum = graph.plus(sum, graph.times(graph.number(term.factor),
                                        differentiated(graph, term.inner, term.order)));
    }
    equation = graph.frozen_at(sum, x, t);
  }
  system.sum_up();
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
