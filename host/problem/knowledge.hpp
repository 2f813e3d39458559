// What may be known of an equation beyond its terms. Each class itself knows nothing.
#pragma once

#include <optional>
#include <string>

#include "host/domain/field_view.hpp"
#include "host/problem/solitary_wave.hpp"

namespace compacton {

/// Sums over the grid, which dx turns into integrals. NaN where the equation has none.
struct Invariants {
  double energy = not_applicable;
  double momentum = not_applicable;
};

struct InvariantLaws {
  /// The power of u in each. Damping makes it decay at that multiple of its rate. 0 if it does not.
  double energy_degree = 0, momentum_degree = 0;
  /// The one that is a norm of u, so that its growth shows noise.
  enum class Norm { energy, momentum } norm = Norm::energy;
  bool conserves_moments = false;  ///< The integrals of u cos x and u sin x.

  double norm_degree() const { return norm == Norm::energy ? energy_degree : momentum_degree; }
};

/// Beside the mass.
class KnownInvariants {
 public:
  virtual ~KnownInvariants() = default;
  virtual Invariants invariants(const FieldView& /*field*/) const { return {}; }
  /// What a drift is measured against. `sizes` is |u|, and no part of these may be negative.
  virtual Invariants invariant_scales(const FieldView& sizes) const { return invariants(sizes); }
  virtual InvariantLaws invariant_laws() const { return {}; }
};

/// Of the wave that rises from a constant background to a crest, by the first integral.
struct WaveOnBackground {
  double velocity;  ///< On the grid.
  double bend;      ///< u'' at the crest. There is no such wave unless it points to the background.
};

/// Viscosity and damping are neglected.
class ExactWaves {
 public:
  virtual ~ExactWaves() = default;
  /// Whether there are waves whose height has the sign of `side`, at least at some speeds.
  virtual bool has_waves(double /*side*/) const { return false; }
  /// |c| is the speed. If waves of both signs exist, the sign of c picks one: by its direction, or
  /// by its height if both go the same way.
  virtual std::optional<SolitaryWave> wave_of_speed(double /*c*/) const { return std::nullopt; }
  virtual std::optional<SolitaryWave> wave_of_height(double /*height*/) const {
    return std::nullopt;
  }
  /// Why `wave_of_speed` must not be asked for this `shape` of the initial state. Empty if it may.
  virtual std::string objection_to_wave(const std::string& shape, double /*c*/) const {
    if (has_waves(1) || has_waves(-1)) return {};
    return "no " + shape + " of this equation is known in closed form. Use a formula.";
  }
  virtual WaveOnBackground wave_between(double /*background*/, double /*crest*/) const {
    return {not_applicable, not_applicable};
  }
};

}  // namespace compacton
