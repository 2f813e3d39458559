#include "host/problem/lattice_traits.hpp"

#include <algorithm>
#include <numbers>

#include "host/input/draws.hpp"

namespace compacton {
namespace {

/// Fields of random values between `low` and `high`, with zero for each rate.
language::Points random_sites(const System& lattice, std::int64_t count, double low, double high) {
  std::mt19937_64 engine(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): a run must repeat itself.
  std::vector<double> state(lattice.fields.count() * count);
  for (double& value : state) value = std::lerp(low, high, uniform_draw(engine));
  std::vector<language::Jet> jets = jets_in(lattice.graph(), lattice.equations);
  jets.insert(jets.end(), {{0}, {std::min(1, lattice.fields.count() - 1)}});
  language::Points sites;
  for (const language::Jet& jet : jets) {
    std::vector<double>& values = sites[symbol_of(jet)];
    values.assign(count, 0);
    for (std::int64_t m = 0; m < count && jet.by_t == 0; ++m)
      values[m] = state[jet.field * count + (m + jet.shift + 2 * count) % count];
  }
  return sites;
}

}  // namespace

std::vector<double> free_sites_of(const System& lattice) {
  const language::Region& region = lattice.typed.region;
  const std::int64_t held = lattice.held_sites();
  const std::int64_t count = std::llround(region.length) + (lattice.ends ? 1 : 0);
  std::vector<double> x;
  for (std::int64_t m = held; m < count - held; ++m)
    x.push_back(region.origin + static_cast<double>(m));
  return x;
}

/// A term may act only on large, small or negative values, or only for a time, so it tries several.
bool keeps_sum_over_sites(const System& lattice) {
  using algebra::Symbol;
  constexpr std::size_t enough_sites = 31;
  language::Graph graph = lattice.graph();
  const int parts = lattice.fields.named[0].parts();
  const std::vector roots(lattice.equations.begin(), lattice.equations.begin() + parts);
  std::vector<double> weights(parts);
  algebra::Symbols switching = 0;
  for (int f = 0; f < parts; ++f) {
    weights[f] = lone_rate_weight(graph, roots[f], f);
    switching |= graph[roots[f]].switching;
  }
  if (lattice.ends || std::ranges::count(weights, 0.0) > 0 || (switching & just(Symbol::t)) != 0)
    return false;
  std::vector<double> x = free_sites_of(lattice);
  if ((graph[lattice.typed.root].symbols & just(Symbol::x)) == 0)
    x.resize(std::min(x.size(), enough_sites));
  const language::Evaluator equations(graph, roots);
  const language::Region& region = lattice.typed.region;
  int trials = 0;
  double share = 0;
  for (const auto& [low, high] : {std::pair(0.1, 0.9), {-1, 1}, {-0.01, 0.01}, {-100, 100}}) {
    language::Points sites = random_sites(lattice, std::ssize(x), low, high);
    sites[Symbol::x] = x;
    sites[Symbol::t] = {std::lerp(region.t_start, region.t_end, share += 0.237)};
    const std::vector<std::vector<double>> rests = equations.all_at(sites);
    double gain = 0;
    double size = 0;
    for (int f = 0; f < parts; ++f) {
      const std::vector<double>& u = sites[language::symbol_of({f})];
      for (std::size_t m = 0; m < x.size(); ++m) {
        const double own = (parts > 1 ? u[m] : 1) * rests[f][m] / weights[f];
        gain += own;
        size += std::abs(own);
      }
    }
    if (!std::isfinite(size)) continue;
    if (std::abs(gain) > 1e-11 * size) return false;
    ++trials;
  }
  return trials > 0;
}

double fastest_on_lattice(const SystemSlopes& slopes, const language::Points& levels) {
  constexpr int waves = 16;
  constexpr double between = std::numbers::pi / waves;
  const SystemSlopes::Values values = slopes.at(levels);
  double fastest = 0;
  for (std::size_t point = 0; point < values[0].size(); ++point) {
    double before = 0;
    for (int wave = 0; wave <= waves; ++wave) {
      double frequency = 0;
      for (const std::complex<double> rate : slopes.wave(values, point, wave * between).rates())
        frequency = std::max(frequency, std::abs(rate.imag()));
      if (wave > 0) fastest = std::max(fastest, std::abs(frequency - before) / between);
      before = frequency;
    }
  }
  return fastest;
}

}  // namespace compacton
