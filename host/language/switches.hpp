// Finds the places at which a formula jumps or kinks.
#pragma once

#include "host/language/evaluator.hpp"

namespace compacton::language {

/// The points that lie at these distances along some curve.
using Path = std::function<Points(const std::vector<double>& distances)>;

/// The curve along which one symbol changes, and the others keep their single values.
Path along(Symbol symbol, Points others);

/// Two distances, on either side of a switch and only rounding apart.
struct Crossing {
  double before, after;

  double middle() const { return before + (after - before) / 2; }
};

class Switches {
 public:
  /// Those in the roots that change with a `moving` symbol, and hold none but `allowed` ones.
  Switches(const Graph& graph, const std::vector<Id>& roots, Symbols moving, Symbols allowed);

  bool empty() const { return switches_.empty(); }
  /// In order. The `samples` rise, and must be close enough to show each turn of what a switch
  /// compares. Of a switch that flips more than `most` times, it keeps the middle ones.
  std::vector<Crossing> crossings(const Path& path, std::vector<double> samples,
                                  std::size_t most = 1'000'000) const;

 private:
  struct One {
    algebra::Switch kind;
    Evaluator arguments;
  };
  std::vector<One> switches_;  ///< The inner before the outer.
};

std::vector<double> evenly_spaced(double first, double last, std::size_t intervals);

/// Whether a difference across a crossing is a jump. `near` is taken much closer to the crossing
/// than `far`, so that a slope or a root's edge would show.
bool is_jump(double near, double far, double rounding);

}  // namespace compacton::language
