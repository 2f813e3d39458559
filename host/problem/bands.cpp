#include "host/problem/bands.hpp"

#include <algorithm>
#include <cmath>

#include "host/language/switches.hpp"

namespace compacton {
namespace {

/// The levels of u at which a band is looked at: two below it, some inside, and two above.
std::vector<double> levels_across(double first, double last, double room_below, double room_above) {
  std::vector<double> levels = language::evenly_spaced(first, last, 8);
  levels.insert(levels.begin(), first - std::min(last - first, room_below / 2));
  levels.push_back(last + std::min(last - first, room_above / 2));
  return levels;
}

/// Whether the values inside leave the range of the edges, by more than the slopes outside explain.
/// A stair does not, nor a guard such as max(abs(u), 1e-9).
bool stands_out(const std::vector<double>& levels, const std::vector<double>& values) {
  const std::size_t last = levels.size() - 2;
  const auto slope = [&](std::size_t i) {
    return std::abs(values[i + 1] - values[i]) / (levels[i + 1] - levels[i]);
  };
  const auto [low, high] = std::minmax(values[1], values[last]);
  const double slack = 2 * (slope(0) + slope(last)) * (levels[last] - levels[1]) +
                       1e-12 * std::max(std::abs(low), std::abs(high));
  return std::any_of(&values[2], &values[last],
                     [bounds = std::pair(low - slack, high + slack)](double value) {
                       return value < bounds.first || value > bounds.second;
                     });
}

class BandFinder {
 public:
  explicit BandFinder(const TypedEquation& typed)
      : switches_(typed.graph, {typed.root}, algebra::just(algebra::Symbol::u), ~0U),
        parts_(typed.graph, parts_of(typed)) {}

  /// `others` holds all symbols but u.
  void add(const language::Points& others, double lowest, double highest,
           std::vector<Band>& bands) const {
    constexpr std::size_t most_switches_in_a_band = 4;
    const language::Path path = language::along(algebra::Symbol::u, others);
    const std::vector<language::Crossing> edges =
        switches_.crossings(path, language::evenly_spaced(lowest, highest, 256), 100);
    const bool is_level = others[algebra::Symbol::u_x].empty();
    for (std::size_t i = 0; i < edges.size(); ++i) {
      for (std::size_t j = i + 1; j < std::min(edges.size(), i + most_switches_in_a_band); ++j) {
        const double first = edges[i].before;
        const double last = edges[j].after;
        const std::vector<double> levels =
            levels_across(first, last, i > 0 ? first - edges[i - 1].after : HUGE_VAL,
                          j + 1 < edges.size() ? edges[j + 1].before - last : HUGE_VAL);
        const std::vector<std::vector<double>> values = parts_.all_at(path(levels));
        if (!is_band(levels, values)) continue;
        const double speed = std::fmax(std::abs(values[0][1]), std::abs(values[0].end()[-2]));
        bands.push_back({last - first, is_level && std::isfinite(speed) ? speed : 0});
      }
    }
  }

 private:
  /// The whole, and then each derivative, followed by what it differentiates.
  static std::vector<language::Id> parts_of(const TypedEquation& typed) {
    const language::Graph& graph = typed.graph;
    const auto is_derivative = [&](language::Id id) {
      return graph[id].kind == language::Node::Kind::derivative;
    };
    std::vector<language::Id> parts{typed.root};
    for (const language::Id id : graph.parts_of(parts, language::Graph::Derivatives::as_typed)) {
      if (!is_derivative(id)) continue;
      language::Id flux = id;
      while (is_derivative(flux)) flux = graph[flux].operands[0];
      parts.insert(parts.end(), {id, flux});
    }
    return parts;
  }

  /// A derivative is solved as the difference of its flux, so the flux speaks for it.
  static bool is_band(const std::vector<double>& levels,
                      const std::vector<std::vector<double>>& values) {
    bool is_due_to_a_derivative = false;
    for (std::size_t k = 1; k < values.size(); k += 2) {
      if (stands_out(levels, values[k + 1])) return true;
      is_due_to_a_derivative = is_due_to_a_derivative || stands_out(levels, values[k]);
    }
    return !is_due_to_a_derivative && stands_out(levels, values[0]);
  }

  language::Switches switches_;
  language::Evaluator parts_;
};

}  // namespace

std::vector<Band> bands_between(const TypedEquation& typed, double lowest, double highest) {
  using algebra::Symbol;
  const language::Node& root = typed.graph[typed.root];
  if ((root.switching & just(Symbol::u)) == 0 || !(lowest < highest)) return {};
  const BandFinder finder(typed);
  const language::Region& region = typed.region;
  const int places = (root.symbols & (just(Symbol::x) | just(Symbol::t))) != 0 ? 16 : 1;
  std::vector<Band> bands;
  for (int place = 0; place < places; ++place) {
    language::Points others;
    others[Symbol::x] = {region.origin + std::fmod(0.41 + 0.618 * place, 1) * region.length};
    others[Symbol::t] = {std::lerp(region.t_start, region.t_end, (place + 0.5) / places)};
    finder.add(others, lowest, highest, bands);
    // A band in a coefficient shows only if what it multiplies is not zero.
    for (int symbol = static_cast<int>(Symbol::u_x); symbol < algebra::symbol_count; ++symbol)
      others[static_cast<Symbol>(symbol)] = {std::sqrt(0.11 * symbol)};
    finder.add(others, lowest, highest, bands);
  }
  return bands;
}

}  // namespace compacton
