// A wave's numbers and eigenvalues, each with its error from a second grid and a longer one.
#pragma once

#include "compacton/waves.hpp"
#include "host/waves/spectrum.hpp"

namespace compacton {

/// Of the usual rate. A wave is called stable only if any growth is known to be slower.
inline constexpr double slowest_growth = 5e-3;

/// Stored analyses hold these numbers.
enum class WaveDoubt {
  none,
  lost_on_second_grid,
  lost_on_longer_grid,
  no_modes,
  moved_by_rounding,
  grid_unsure,
  length_unsure
};

struct Assessment {
  WavePoint point;
  std::vector<std::complex<double>> leading_mode = {};
  WaveDoubt doubt = WaveDoubt::none;
  double rate = 0;  ///< The wave's usual one.
};

struct ModeRequest {
  std::size_t modes, bloch;
  Depth depth;
};

/// A finer one, unless that would be slow or lose digits.
std::int64_t second_cells(const Grid& grid);
/// An error is at most this times the change to that grid, at first order or better.
double error_per_change(const Grid& grid);

Assessment assess(const WaveProblem& problem, const Wave& wave, const ModeRequest& request,
                  const Effort& effort);

}  // namespace compacton
