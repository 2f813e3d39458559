#include "host/problem/pulses.hpp"

#include <algorithm>
#include <cmath>

#include "host/language/switches.hpp"

namespace compacton {
namespace {

/// The samples that cut each sudden change into pieces as long as its rise, which is counted in
/// samples.
std::vector<std::size_t> sudden_changes(const std::vector<double>& values, double longest_rise) {
  constexpr double calm_share = 0.02;
  constexpr std::size_t calm_lengths = 3;
  const auto change = [&](std::size_t i) { return std::abs(values[i + 1] - values[i]); };
  std::vector<std::size_t> found;
  for (std::size_t i = 1; i + 2 < values.size(); ++i) {
    const double peak = change(i);
    if (!(peak > change(i - 1) && peak >= change(i + 1) && peak > 1e-9 * std::abs(values[i])))
      continue;
    std::size_t rise = 1;
    while (rise < i && change(i - rise) > calm_share * peak && change(i - rise) < peak) ++rise;
    const std::size_t span = (1 + calm_lengths) * rise;
    std::size_t back = rise;
    while (back <= std::min(span, i) && change(i - back) <= calm_share * peak) ++back;
    if (back <= span || static_cast<double>(rise) > longest_rise) continue;
    // The first piece holds the faint tail, which the end of a long step would weigh too much.
    for (std::size_t cut = i - 2 * rise; cut <= std::min(i + 4 * rise, values.size() - 1);
         cut += rise)
      found.push_back(cut);
  }
  std::ranges::sort(found);
  return found;
}

}  // namespace

std::vector<double> pulse_times(const TypedEquation& typed, std::size_t samples,
                                double longest_rise) {
  using algebra::Symbol;
  using Kind = language::Node::Kind;
  const language::Graph& graph = typed.graph;
  const language::Id root = typed.root;
  const language::Region& region = typed.region;
  if ((graph[root].symbols & just(Symbol::t)) == 0) return {};
  language::Points points;
  const std::vector<double> times = points[Symbol::t] =
      language::evenly_spaced(region.t_start, region.t_end, samples);
  std::vector<double> pulses;
  for (const language::Id id : graph.parts_of({root}, language::Graph::Derivatives::as_typed)) {
    const language::Node& node = graph[id];
    if ((node.kind != Kind::call && node.kind != Kind::divide) ||
        (node.symbols & ~just(Symbol::x)) != just(Symbol::t) ||
        (node.switching & just(Symbol::t)) != 0)
      continue;
    const language::Evaluator part(graph, {id});
    const auto changes_at = [&](double share) {
      points[Symbol::x] = {region.origin + share * region.length};
      return sudden_changes(part.at(points), longest_rise / (times[1] - times[0]));
    };
    // A pulse that travels comes at another time to each place, and the steps see it all along.
    const std::vector<std::size_t> here = changes_at(0.41);
    if (here.empty()) continue;
    const std::vector<std::size_t> there = changes_at(0.57);
    for (const std::size_t i : here) {
      if (std::ranges::binary_search(there, i)) pulses.push_back(times[i]);
    }
  }
  return pulses;
}

}  // namespace compacton
