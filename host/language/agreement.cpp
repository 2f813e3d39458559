#include "host/language/agreement.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "host/algebra/evaluation.hpp"
#include "host/input/draws.hpp"
#include "host/language/spikes.hpp"
#include "host/language/switches.hpp"

namespace compacton::language {
namespace {

using Finding = Comparison::Finding;

/// A function's slope against differences of its values, and its definition against its values.
void check_function(const algebra::Function& function) {
  thread_local std::set<const algebra::Function*> sound;
  if (sound.contains(&function) || function.is_choice() || function.name == "ellipk") return;
  constexpr double step = 1e-5;
  constexpr double second = 0.6;
  const algebra::Points points{{-1.7, -0.4, 0.3, 0.8, 1.3}};
  algebra::Arguments arguments{Symbol::x, function.is_condition ? 1.0 : second};
  arguments.resize(function.arity);
  const auto value = [&](double x) {
    return function.value(std::array{x, function.is_condition ? 1.0 : second}.data());
  };
  const auto require = [&](const algebra::Expression& claim, const char* what, const auto& truth) {
    const std::vector<double> claimed = values_at(claim, points);
    for (std::size_t k = 0; k < claimed.size(); ++k) {
      const double right = truth(points.x[k]);
      if (std::isfinite(right) && !(std::abs(claimed[k] - right) <= 1e-7 * (1 + std::abs(right))))
        throw algebra::AlgebraError(fmt::format(
            "the program's {} of {} is wrong, which is its own fault and not the case's", what,
            function.name));
    }
  };
  if (function.slope != nullptr)
    require(function.slope(arguments), "slope",
            [&](double x) { return (value(x + step) - value(x - step)) / (2 * step); });
  if (function.definition != nullptr && (!function.is_smooth() || !function.is_condition))
    require(function.definition(arguments), "definition", value);
  sound.insert(&function);
}

std::string place_of(const Points& points, std::size_t point, Symbols shown) {
  std::string text;
  for (int k = 0; k < algebra::symbol_count; ++k) {
    const auto symbol = static_cast<Symbol>(k);
    if ((shown & just(symbol)) == 0) continue;
    const double value = points.at(symbol, point);
    text += fmt::format("{}{} = {:.4g}", text.empty() ? "" : ", ",
                        text_of(algebra::Expression(symbol)), std::abs(value) < 1e-12 ? 0 : value);
  }
  return text;
}

class Draws {
 public:
  explicit Draws(const Region& region) : region_(region) {}

  /// Adds a point at which the field and its derivatives have about this size, and any signs.
  void add_point(Points& points, double size) {
    points[Symbol::x].push_back(region_.origin + region_.length * uniform_draw(engine_));
    points[Symbol::t].push_back(std::lerp(region_.t_start, region_.t_end, uniform_draw(engine_)));
    for (int k = static_cast<int>(Symbol::u); k < algebra::symbol_count; ++k) {
      const double share = 2 * uniform_draw(engine_) - 1;
      points.values[k].push_back(size * (share + std::copysign(0.1, share)));
    }
  }

 private:
  Region region_;
  std::mt19937_64 engine_{1};
};

/// A curve along which one symbol takes all its values. The field's run from 1e-12 to 1e7 in size.
Path sweep_of(Symbol symbol, const Points& others, const Region& region) {
  return [=](const std::vector<double>& distances) {
    Points points = others;
    points[symbol] = distances;
    for (double& value : points[symbol]) {
      value = symbol == Symbol::x   ? region.origin + region.length * (value + 1) / 2
              : symbol == Symbol::t ? std::lerp(region.t_start, region.t_end, (value + 1) / 2)
                                    : 1e-12 * std::sinh(45 * value);
    }
    return points;
  };
}

class SwitchCheck {
 public:
  SwitchCheck(Graph graph, Id first, Id second, const Region& region)
      : graph_(std::move(graph)),
        roots_{first, second},
        region_(region),
        finder_(graph_, roots_),
        switching_(graph_[first].switching | graph_[second].switching) {}

  /// One switch may hide behind another, so each sweep starts between the switches of the others.
  Comparison run() {
    constexpr std::size_t fewest_starts = 3;
    constexpr std::size_t most_starts = 12;
    Draws draws(region_);
    std::array<std::vector<double>, algebra::symbol_count> between;
    for (int round = 0; round < 2; ++round) {
      std::size_t starts = fewest_starts;
      for (const std::vector<double>& values : between) starts = std::max(starts, values.size());
      for (std::size_t start = 0; start < (round == 0 ? 1 : std::min(starts, most_starts));
           ++start) {
        Points others;
        draws.add_point(others, 1);
        for (int k = 0; k < algebra::symbol_count; ++k) {
          const std::size_t count = between[k].size();
          if (count > 0 && round > 0)
            others.values[k] = {
                between[k][(start * (count / most_starts + 1) + k * (start / count)) % count]};
        }
        for (int k = 0; k < algebra::symbol_count && result_.finding == Finding::same; ++k) {
          if ((switching_ & just(static_cast<Symbol>(k))) == 0) continue;
          const std::vector<double> middles = sweep(static_cast<Symbol>(k), others);
          if (round == 0 && switching_ != just(static_cast<Symbol>(k))) between[k] = middles;
        }
      }
    }
    return result_;
  }

 private:
  /// Returns a value of the symbol from each stretch between its switches.
  std::vector<double> sweep(Symbol symbol, const Points& others) {
    constexpr double near = 1e-14;
    constexpr double far = 1e-11;
    const bool is_of_field = (just(symbol) & algebra::unknowns) != 0;
    const Path path = sweep_of(symbol, others, region_);
    const std::vector<Crossing> crossings =
        Switches(graph_, roots_, just(symbol), ~0U)
            .crossings(path, evenly_spaced(-1, 1, is_of_field ? 129 : 513), is_of_field ? 8 : 32);
    std::vector<double> middles;
    double last = -1;
    for (const auto [before, after] : crossings) {
      middles.push_back(is_of_field && last < before - 0.02 ? before - 0.01
                                                            : std::lerp(last, before, 0.43));
      last = after;
      const Points points = path({before - near, after + near, before - far, after + far});
      if (symbol != Symbol::t && result_.finding == Finding::same) compare_spikes(points, symbol);
    }
    middles.push_back(is_of_field ? last + 0.01 : std::lerp(last, 1.0, 0.43));
    const Points inside = path(middles);
    const Comparison values = compare_values(graph_, roots_[0], roots_[1], inside);
    if (values.finding != Finding::same) result_ = values;
    if (!is_of_field) return inside[symbol];
    // Tiny or huge values would hide a jump in the other terms' rounding.
    std::vector<double> moderate = inside[symbol];
    for (double& value : moderate)
      value = std::abs(value) < 1e-9 ? std::copysign(0.3, value) : value;
    return crossings.empty() ? std::vector<double>() : moderate;
  }

  void compare_spikes(const Points& points, Symbol symbol) {
    const auto values = [&](std::size_t point) {
      return rounded_values(graph_, points, point, AtSwitches::stay);
    };
    AroundSwitch around{values(0), values(1), values(2), values(3)};
    for (int side = 0; side < 2; ++side) {
      std::map<Id, Spike> spikes = finder_.spikes_at(around);
      const Spike& first = spikes[roots_[0]];
      const Spike& second = spikes[roots_[1]];
      const auto weight = [](const Spike& spike, std::size_t k) {
        return k < spike.size() ? spike[k] : Rounded();
      };
      for (std::size_t k = 0; k < std::max(first.size(), second.size()); ++k) {
        const bool has_meaning = !std::isnan(weight(first, k).value);
        if (!has_meaning || weight(first, k).is_clearly_not_zero())
          result_.spikes_with |= just(symbol);
        if (!has_meaning || (weight(first, k) - weight(second, k)).is_clearly_not_zero()) {
          result_.finding = has_meaning ? Finding::other_spike : Finding::meaningless_spike;
          result_.where = place_of(points, 0, just(symbol));
          return;
        }
      }
      std::swap(around.before, around.after);
      std::swap(around.far_before, around.far_after);
    }
  }

  Graph graph_;
  std::vector<Id> roots_;
  Region region_;
  SpikeFinder finder_;
  Symbols switching_;
  Comparison result_;
};

}  // namespace

Comparison compare_values(const Graph& graph, Id first, Id second, const Points& points) {
  for (std::size_t point = 0; point < points.size(); ++point) {
    const std::vector<Rounded> values = rounded_values(graph, points, point, AtSwitches::may_flip);
    if ((values[first] - values[second]).is_clearly_not_zero())
      return {Finding::other_value,
              place_of(points, point, graph[first].symbols & ~algebra::rates)};
  }
  return {};
}

Comparison compare_values(const Graph& graph, Id first, Id second, const Region& region) {
  for (Id id = 0; id < graph.size(); ++id) {
    if (graph[id].function != nullptr) check_function(*graph[id].function);
  }
  Draws draws(region);
  Points points;
  for (const double size : {1.0, 0.5, 3.0, 1e-3, 100.0}) {
    for (int k = 0; k < 4; ++k) draws.add_point(points, size);
  }
  return compare_values(graph, first, second, points);
}

Comparison compare_at_switches(Graph graph, Id first, Id second, const Region& region) {
  return SwitchCheck(std::move(graph), first, second, region).run();
}

Symbols spikes_in(const Graph& graph, Id root, const Region& region) {
  const auto may_have_spike = [&](Id id) {
    return graph[id].kind == Node::Kind::derivative &&
           (graph[id].switching & ~just(Symbol::t)) != 0;
  };
  if (graph[root].switching == 0 ||
      std::ranges::none_of(graph.parts_of({root}, Graph::Derivatives::as_typed), may_have_spike))
    return 0;
  return compare_at_switches(graph, root, root, region).spikes_with;
}

}  // namespace compacton::language
