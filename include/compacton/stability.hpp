// Linear stability: Floquet multipliers of a wave, and Lyapunov exponents of any run.
#pragma once

#include <complex>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "compacton/run.hpp"

namespace compacton {

/// What each row of a study's table starts with.
struct RunName {
  std::string id;
  std::vector<std::string> labels, swept_values;
};

template <class Finding>
struct Findings {
  std::vector<std::string> label_names, swept_keys;
  std::vector<std::pair<RunName, Finding>> runs;  ///< In sweep order. None if interrupted.
  Summary summary;                         ///< `computed` counts the runs that were analysed.
  std::vector<std::string> warnings = {};  ///< One for each of `runs`, and empty if all is well.
};

struct FloquetGoal {
  std::size_t modes = 4;
  std::string critical = {};  ///< A key such as "mu", to find the value that stops all growth.
};

struct FloquetMode {
  std::complex<double> multiplier;
  double growth_rate = 0;
  double wavelength = not_applicable;  ///< Of its strongest Fourier component.
};

struct WaveStability {
  bool has_orbit = false;  ///< Without one there are no modes.
  double orbit_residual = not_applicable;
  double period = 0, dt = 0;
  std::int64_t steps = 0;
  std::vector<FloquetMode> modes = {};  ///< Those that converged, largest first.
  double critical = not_applicable;
  double speed = not_applicable;  ///< Over the grid.
  double distance =
      not_applicable;             ///< Of the wave from the initial state, over that state's height.
  bool drops_viscosity = false;   ///< The wave is that of the equation without mu, nu and damping.
  std::size_t neutral_modes = 0;  ///< That were met, and are left out of `modes`.
  double neutral_growth_rate = not_applicable;  ///< The largest among them.
  double omega = not_applicable;  ///< A complex field goes as exp(i omega t), in the wave's frame.
};

/// The case with one fixed step and no snapshots. `floquet` takes no times from a case.
Case without_times(Case source);

/// Writes floquet.csv and floquet-modes.csv. The sweep should be made `without_times`.
Findings<WaveStability> floquet(const Sweep& sweep, const FloquetGoal& goal,
                                const std::filesystem::path& folder,
                                const RunOptions& options = {});

struct LyapunovGoal {
  std::size_t count = 1;
  std::optional<double> after =
      std::nullopt;  ///< The time to let pass. By default a tenth of the run.
};

struct Exponent {
  double value = not_applicable, error = not_applicable;
};

/// Largest first, and none for an unstable run.
using Exponents = std::vector<Exponent>;

/// Writes lyapunov.csv beside the usual tables.
Findings<Exponents> lyapunov(const Sweep& sweep, const LyapunovGoal& goal,
                             const std::filesystem::path& folder, const RunOptions& options = {});

}  // namespace compacton
