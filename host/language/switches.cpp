#include "host/language/switches.hpp"

#include <algorithm>
#include <cmath>

namespace compacton::language {
namespace {

/// Follows one switch along a path.
class Tracker {
 public:
  Tracker(const algebra::Switch& kind, const Evaluator& arguments, const Path& path)
      : kind_(&kind), arguments_(&arguments), path_(&path) {}

  std::vector<Crossing> crossings(const std::vector<double>& distances, double resolution,
                                  std::size_t most) const {
    std::vector<Sample> samples = at(distances);
    add_turns(samples);
    std::vector<Bracket> brackets;
    for (std::size_t k = 1; k < samples.size(); ++k) keep({samples[k - 1], samples[k]}, brackets);
    while (halve(brackets, resolution, most)) {
    }
    std::vector<Crossing> found(brackets.size());
    std::ranges::transform(brackets, found.begin(), [](const Bracket& bracket) {
      return Crossing{bracket.first.distance, bracket.second.distance};
    });
    return found;
  }

 private:
  struct Sample {
    double distance, level;
  };
  using Bracket = std::pair<Sample, Sample>;

  std::vector<Sample> at(const std::vector<double>& distances) const {
    std::vector<Sample> samples(distances.size());
    if (distances.empty()) return samples;
    const std::vector<std::vector<double>> columns = arguments_->all_at((*path_)(distances));
    for (std::size_t i = 0; i < samples.size(); ++i)
      samples[i] = {distances[i],
                    kind_->level(std::array{columns[0][i], columns.back()[i]}.data())};
    return samples;
  }

  double branch_of(const Sample& sample) const {
    if (std::isnan(sample.level)) return 0.5;
    return kind_->repeats     ? std::floor(sample.level)
           : sample.level > 0 ? 1
           : sample.level < 0 ? -1
                              : 0;
  }

  void keep(const Bracket& bracket, std::vector<Bracket>& kept) const {
    if (branch_of(bracket.first) != branch_of(bracket.second)) kept.push_back(bracket);
  }

  /// Where the level turns back, it may have flipped the switch twice between two samples.
  void add_turns(std::vector<Sample>& samples) const {
    constexpr int halvings = 24;
    std::vector<std::array<Sample, 3>> turns;
    for (std::size_t k = 2; k < samples.size(); ++k) {
      const double rise = samples[k - 1].level - samples[k - 2].level;
      if (rise != 0 && rise * (samples[k].level - samples[k - 1].level) <= 0 &&
          (kind_->repeats || rise * samples[k - 1].level < 0))
        turns.push_back({samples[k - 2], samples[k - 1], samples[k]});
    }
    for (int round = 0; round < halvings && !turns.empty(); ++round) {
      std::vector<double> between;
      for (const auto& [left, middle, right] : turns)
        between.insert(between.end(), {(left.distance + middle.distance) / 2,
                                       (middle.distance + right.distance) / 2});
      const std::vector<Sample> found = at(between);
      for (std::size_t k = 0; k < turns.size(); ++k) {
        const std::array five{turns[k][0], found[2 * k], turns[k][1], found[2 * k + 1],
                              turns[k][2]};
        const double way = five[2].level > five[0].level || five[2].level > five[4].level ? 1 : -1;
        const auto* best = std::max_element(&five[1], &five[4], [way](Sample a, Sample b) {
          return way * a.level < way * b.level;
        });
        turns[k] = {best[-1], best[0], best[1]};
      }
    }
    for (const auto& turn : turns) samples.push_back(turn[1]);
    if (!turns.empty()) std::ranges::stable_sort(samples, {}, &Sample::distance);
  }

  /// False once all are narrow.
  bool halve(std::vector<Bracket>& brackets, double resolution, std::size_t most) const {
    if (brackets.size() > most) {
      const auto first =
          brackets.begin() + static_cast<std::ptrdiff_t>((brackets.size() - most) / 2);
      brackets = {first, first + static_cast<std::ptrdiff_t>(most)};
    }
    const auto is_wide = [resolution](const Bracket& one) {
      return one.second.distance - one.first.distance > resolution;
    };
    std::vector<double> middles;
    for (const Bracket& one : brackets) {
      if (is_wide(one))
        middles.push_back(Crossing{one.first.distance, one.second.distance}.middle());
    }
    const std::vector<Sample> found = at(middles);
    std::vector<Bracket> halves;
    auto middle = found.begin();
    for (const Bracket& one : brackets) {
      keep({one.first, is_wide(one) ? *middle : one.second}, halves);
      if (is_wide(one)) keep({*middle++, one.second}, halves);
    }
    brackets = std::move(halves);
    return !middles.empty();
  }

  const algebra::Switch* kind_;
  const Evaluator* arguments_;
  const Path* path_;
};

}  // namespace

Path along(Symbol symbol, Points others) {
  return [symbol, fixed = std::move(others)](const std::vector<double>& distances) {
    Points points = fixed;
    points[symbol] = distances;
    return points;
  };
}

Switches::Switches(const Graph& graph, const std::vector<Id>& roots, Symbols moving,
                   Symbols allowed) {
  if (std::ranges::none_of(roots, [&](Id root) { return (graph[root].switching & moving) != 0; }))
    return;
  for (const Id id : graph.parts_of(roots, Graph::Derivatives::as_typed)) {
    const Node& node = graph[id];
    if (node.is_switch() && (node.symbols & moving) != 0 && (node.symbols & ~allowed) == 0)
      switches_.push_back({node.function->switches, Evaluator(graph, node.operands)});
  }
}

std::vector<Crossing> Switches::crossings(const Path& path, std::vector<double> samples,
                                          std::size_t most) const {
  const double resolution = 0x1p-51 * std::max(std::abs(samples[0]), std::abs(samples.back()));
  std::vector<Crossing> all;
  for (const One& one : switches_) {
    // An outer switch may flip just beside an inner one.
    const std::ptrdiff_t earlier = std::ssize(samples);
    for (const Crossing crossing :
         Tracker(one.kind, one.arguments, path).crossings(samples, resolution, most)) {
      all.push_back(crossing);
      samples.insert(samples.end(), {crossing.before, crossing.after});
    }
    std::inplace_merge(samples.begin(), samples.begin() + earlier, samples.end());
  }
  std::ranges::sort(all, {}, &Crossing::before);
  std::vector<Crossing> distinct;
  for (const Crossing crossing : all) {
    if (distinct.empty() || crossing.before > distinct.back().after + 32 * resolution)
      distinct.push_back(crossing);
    distinct.back().after = std::max(distinct.back().after, crossing.after);
  }
  return distinct;
}

std::vector<double> evenly_spaced(double first, double last, std::size_t intervals) {
  std::vector<double> values(intervals + 1);
  for (std::size_t k = 0; k <= intervals; ++k)
    values[k] = std::lerp(first, last, static_cast<double>(k) / static_cast<double>(intervals));
  return values;
}

bool is_jump(double near, double far, double rounding) {
  return std::isfinite(near) && std::abs(near) > rounding &&
         std::abs(far - near) < std::abs(near) / 2;
}

}  // namespace compacton::language
