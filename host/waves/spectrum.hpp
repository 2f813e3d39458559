// The fastest modes of a wave on one grid: the s and v with (K + s M) v = 0.
#pragma once

#include <complex>
#include <optional>

#include "host/domain/eigenvalues.hpp"
#include "host/waves/effort.hpp"
#include "host/waves/steady_equations.hpp"

namespace compacton {

struct GridMode : Eigenpair {
  bool is_short = false;  ///< Most of it is waves of under six points.
  bool is_neutral = false;
  double roughness = 0;  ///< The sum of its squared steps. A zigzag has 4.
};

/// Of the wave's usual rate. Modes that decay more slowly are ordered by their frequency.
inline constexpr double slowest_ranked = 1e-5;

/// A quick search looks at the wave's own rates, and a thorough one at all that the grid has.
enum class Depth { quick, thorough };

class Spectrum {
 public:
  /// It holds at least `count` long modes if it can. Of a complex pair it holds the upper one.
  Spectrum(const SteadyEquations& equations, const Wave& wave, const LocalWaves& local,
           double bloch, std::size_t count, Depth depth, const Effort& effort);

  /// Fastest first.
  std::vector<GridMode> modes;

  /// What rounding may do to an eigenvalue near this one.
  double noise(std::complex<double> near) const;
  /// What it may do to a double one at 0.
  double noise_at_zero() const;
  /// By inverse iteration, which is not misled where the modes are far from orthogonal.
  std::optional<GridMode> mode_near(std::complex<double> guess) const;
  /// Of those that it holds.
  const GridMode* nearest(std::complex<double> value) const;
  /// The first that is neither short nor neutral.
  const GridMode* leading() const;

 private:
  void search_near(double shift, std::size_t dimension, std::size_t starts, std::size_t count,
                   std::size_t most_hints);
  void search_by_powers(double shift, double steps);
  void add(GridMode mode, std::vector<bool>& is_matched);
  GridMode mode_of(std::complex<double> value, std::vector<std::complex<double>> vector) const;
  bool precedes(std::complex<double> a, std::complex<double> b) const;

  Linearisation rows_;
  Linearisation masses_;  ///< Only the entries of M.
  Grid grid_;
  std::vector<double> envelope_;
  double rate_, top_rate_ = 0;
};

}  // namespace compacton
