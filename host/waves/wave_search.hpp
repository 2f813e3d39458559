// From a rough guess to the wave, or to the reason why there is none.
#pragma once

#include <optional>

#include "host/waves/effort.hpp"
#include "host/waves/no_wave.hpp"
#include "host/waves/steady_equations.hpp"

namespace compacton {

/// What the user holds. The speed is that over the grid.
struct GivenHolds {
  std::optional<double> speed = {}, height = {}, mean = {}, omega = {};
};

struct WaveOutcome {
  std::optional<Wave> wave;
  NoWave reason = NoWave::none;
  double detail = not_applicable;
};

/// For a wave that is being changed: its grid from here on. Empty to keep it.
using Regrid = std::function<std::optional<Wave>(const Wave&)>;

/// On the guess's grid.
WaveOutcome find_wave(const WaveProblem& problem, const Grid& grid, std::vector<double> guess,
                      const GivenHolds& given, const Effort& effort);

// Its steps, for a search that chooses its own grid.

/// With its form, its frame and its levels.
Wave guess_from(const WaveProblem& problem, const Grid& grid, std::vector<double> u,
                const GivenHolds& given);
/// With the guess's height if there is a family. It tries several speeds, but only this width.
WaveOutcome wave_like(const WaveProblem& problem, const Wave& guess, const GivenHolds& given);
/// Follows the family to what is given.
WaveOutcome with_given_holds(const WaveProblem& problem, Wave wave, const GivenHolds& given,
                             const Regrid& regrid);
/// The same wave, settled on the grid to which it has been interpolated.
std::optional<Wave> settled(const WaveProblem& problem, Wave wave, int most_iterations = 30);
/// Whether the wave has a family along each of them.
bool can_hold(const Wave& wave, const GivenHolds& given);
void set_holds(Wave& wave, const GivenHolds& given);
/// Why this solution of the grid's equations is no wave of its form.
NoWave flaw_of(const WaveProblem& problem, const Wave& wave);

}  // namespace compacton
