// Newton's method for a wave, with its place, its phase, its levels and its holds as conditions.
#pragma once

#include <optional>

#include "host/waves/steady_equations.hpp"

namespace compacton {

/// Makes a key one more unknown, and keeps the wave on a plane across its branch.
struct FreeKey {
  /// Gives the equations for this value, and sets what the wave holds then.
  std::function<SteadyEquations(double value, Wave& wave)> set;
  double value, unit;
  std::vector<double> normal;  ///< Its entry for the key comes last.
};

/// Whether the updates came to rest. The wave's `leftover` then says if it solves the equations.
/// `rate` is its usual rate.
bool settle(Wave& wave, SteadyEquations equations, double rate, int most_iterations,
            FreeKey* key = nullptr);

/// Notes of each hold whether waves nearby have other values of it.
void find_families(Wave& wave, const SteadyEquations& equations, double rate);

/// Gives each motion the speed that balances the equations best over long distances.
void estimate_speeds(Wave& wave, const SteadyEquations& equations);

/// Makes each field such as u_t the rate that the wave's frame gives.
void match_rates(Wave& wave);

/// What the hold of this motion would read on the wave.
double held_value(const Wave& wave, std::size_t motion, Hold::Of what);

}  // namespace compacton
