// The derivative of a jump is Dirac's delta. This carries such spikes through a formula.
#pragma once

#include "host/language/rounded.hpp"

namespace compacton::language {

/// The weights of the delta and of its derivatives. Empty if there is none.
using Spike = std::vector<Rounded>;

/// The values of a graph's nodes around a switch: just before and after it, and further out.
struct AroundSwitch {
  std::vector<Rounded> before, after, far_before, far_after;
};

/// Adds the nodes that `spikes_at` needs to the graph, which must come before taking the values.
class SpikeFinder {
 public:
  SpikeFinder(Graph& graph, const std::vector<Id>& roots);

  /// By node. A factor that jumps with its spike counts as it is before the switch. A spike that
  /// has no meaning has the weight NaN.
  std::map<Id, Spike> spikes_at(const AroundSwitch& values) const;

 private:
  Spike of_node(Id id, const std::map<Id, Spike>& known, const AroundSwitch& values) const;
  Spike times(const Spike& spike, Id factor, const AroundSwitch& values) const;

  const Graph* graph_;
  std::vector<Id> parts_;
  std::map<Id, Id> inverses_;                ///< Of what divides a spike.
  std::map<Id, std::vector<Id>> slopes_of_;  ///< Of what multiplies one, from order 0.
};

}  // namespace compacton::language
