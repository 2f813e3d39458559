// Steady and travelling waves: finding them, following them along a key, and their eigenvalues.
#pragma once

#include <complex>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "compacton/stability.hpp"

namespace compacton {

struct WavesGoal {
  std::size_t modes = 4;
  std::string follow = {};  ///< A key to follow the wave along, `until` it has this value.
  double until = not_applicable;
  std::size_t steps = 40;  ///< The key moves in at least so many.
  std::size_t bloch = 0;   ///< So many longer wavelengths of disturbances, for a periodic wave.
};

struct WaveMode {
  enum class Kind { physical, neutral, grid };
  std::complex<double> eigenvalue;  ///< The growth rate, and the frequency.
  double error = not_applicable;
  Kind kind = Kind::physical;
  double bloch = 0;  ///< The wave number that it has beside the ring's own.
};

/// One wave of a branch.
struct WavePoint {
  enum class Finding { stable, unstable, unresolved, no_wave };
  enum class Event { none, fold, instability };

  double key = not_applicable;  ///< The followed one.
  double c = not_applicable, c_error = not_applicable;
  double omega = not_applicable, omega_error = not_applicable;
  double height = not_applicable, height_error = not_applicable;
  double level = not_applicable, mass = not_applicable;
  /// Of the fastest physical mode.
  double growth_rate = not_applicable, growth_error = not_applicable, frequency = not_applicable;
  Finding finding = Finding::no_wave;
  Event event = Event::none;
  double event_error = not_applicable;  ///< Of the key.
  std::vector<WaveMode> modes = {};     ///< Fastest first.
  std::string warning = {};
};

/// As waves.csv has them.
std::string_view name_of(WavePoint::Finding finding);
std::string_view name_of(WavePoint::Event event);

/// Without `follow` it has one point.
using Branch = std::vector<WavePoint>;

/// The case with one short step and no sponge. `waves` takes no times from a case.
Case for_waves(Case source);

/// Writes waves.csv, eigenvalues.csv and profiles.csv. The sweep should be made `for_waves`.
Findings<Branch> waves(const Sweep& sweep, const WavesGoal& goal,
                       const std::filesystem::path& folder, const RunOptions& options = {});

}  // namespace compacton
