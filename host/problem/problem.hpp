// The equation that a run solves. It answers for itself, and nothing else asks which one it is.
#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "host/discretisation/stencils.hpp"
#include "host/discretisation/term_rows.hpp"
#include "host/domain/field_view.hpp"
#include "host/problem/equation_text.hpp"
#include "host/problem/solitary_wave.hpp"
#include "kernels/coefficients.hpp"

namespace compacton {

/// The terms that any equation may have:
/// u_t - kappa u_xxt - c0 u_x + mu u_xxxx - nu u_xx + damping u + its own terms = 0.
struct LinearTerms {
  double c0 = 0, mu = 0, nu = 0;
  double kappa = 0, damping = 0;

  /// Of a small wave with this wave number.
  double decay_rate(double k) const {
    return ((mu * k * k + nu) * k * k + damping) / (1 + kappa * k * k);
  }
  /// A bound on how fast they let any wave grow. Infinite if they are ill-posed.
  double linear_growth_rate() const;

  /// If a negative nu drives a pattern, 1 / k of the wave that it drives most. Otherwise 0.
  double driven_radius() const { return nu < 0 && mu > 0 ? std::sqrt(-2 * mu / nu) : 0; }

  bool is_inviscid() const { return mu == 0 && nu == 0; }
  bool is_conservative() const { return is_inviscid() && damping == 0; }
};

/// What an equation's rows may depend on.
struct Discretisation {
  const Stencils* stencils;
  double dx;
  const kernels::Rule* rule;
  double steepness;  ///< The initial state's largest step between points, over its amplitude.
  Grid ring;
  std::span<const double> initial;  ///< Empty if it is not at hand.
};

/// An equation's own terms on the grid, as the kernels take them.
struct OwnRows {
  kernels::Fluxes fluxes;
  std::array<kernels::FluxTerm, 2> stencils;
  double linear_dispersion = 0;  ///< A coefficient of u_xxx, which joins the linear terms.
};

/// coefficient * (u^power) differentiated so many times, by the scheme's own stencil.
struct PowerTerm {
  int derivative;
  double coefficient;
  kernels::Power power;
};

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
  bool conserves_mass = true;

  double norm_degree() const { return norm == Norm::energy ? energy_degree : momentum_degree; }
};

struct WaveTraits {
  bool has_solitary_waves = false;  ///< It both steepens and disperses.
  bool has_wave_law = true;         ///< A wave's height tells its width and its speed.
  bool keeps_waves = true;          ///< Nothing but viscosity and damping alters an exact wave.
  bool is_uniform =
      true;  ///< A wave is the same at every place and time, so its track is straight.
  bool disperses = true;
  bool is_supercritical = false;  ///< It steepens so strongly that a large wave blows up.
  bool has_edges = false;         ///< Dispersion vanishes with u.
  bool has_closed_form = false;
  bool has_round_crests = true;  ///< Their bend is finite.
  /// What waves of all heights have in common.
  enum class Alike { in_nothing, in_shape, in_width } alike = Alike::in_nothing;
  double convection_degree = 2;
  bool reverses_dispersion = false;  ///< Where u < 0, which the odd flux would prevent.
};

/// Of the wave that rises from a constant background to a crest, by the first integral.
struct WaveOnBackground {
  double velocity;  ///< On the grid.
  double bend;      ///< u'' at the crest. There is no such wave unless it points to the background.
};

/// Adds the error of terms of second order, from their values on every point and on every other
/// one.
void add_second_order_error(const Stencils& stencils, std::span<const double> fine,
                            std::span<const double> coarse, std::span<double> error);

class Equation : public LinearTerms {
 public:
  explicit Equation(const LinearTerms& linear) : LinearTerms(linear) {}
  virtual ~Equation() = default;

  std::shared_ptr<const EquationText> text;  ///< Null unless it was typed.

  // Its rows.
  /// All but the linear terms above.
  virtual SortedTerms terms() const = 0;
  virtual OwnRows rows(const Discretisation& grid) const = 0;
  /// Of an iteration, over one of K(2,2). Shards of two releases must be cut alike, so this does
  /// not follow the kernels' speed.
  virtual double cost(const kernels::Rule& rule) const = 0;
  /// The highest power of u in it.
  virtual double degree() const = 0;

  virtual Doubts doubts_about(const FieldView& /*initial*/) const { return {}; }

  /// With the largest viscosities that its own terms amount to on this state.
  virtual LinearTerms stiffest_terms(const FieldView& /*state*/) const { return *this; }

  // How u may grow.
  virtual double growth_rate() const { return linear_growth_rate(); }
  /// Beside u itself. Negative damping raises the height as much as it does the errors. Infinite
  /// if nothing is known of them, and then they are measured in every run.
  virtual double error_growth_rate() const { return growth_rate() + std::min(0.0, damping); }
  /// A bound on what forcing can raise from rest.
  virtual double forced_amplitude() const { return 0; }

  // Its truncation error.
  virtual std::vector<PowerTerm> power_terms() const = 0;
  /// Any other function whose derivative of this order is a term. Empty if there is none.
  virtual std::vector<double> pointwise_term(int /*order*/, const Grid& /*grid*/,
                                             const Piece& /*piece*/) const {
    return {};
  }
  /// Adds that of any other terms. The piece has as many more points at each end.
  virtual void add_other_truncation(const Discretisation& /*grid*/, const Piece& /*piece*/,
                                    std::span<double> /*error*/) const {}

  // Its invariants, beside the mass.
  virtual Invariants invariants(const FieldView& field) const = 0;
  /// What a drift is measured against. `sizes` is |u|, and no part of these may be negative.
  virtual Invariants invariant_scales(const FieldView& sizes) const { return invariants(sizes); }
  virtual InvariantLaws invariant_laws() const = 0;

  // Its exact waves. Viscosity and damping are neglected.
  virtual WaveTraits wave_traits() const = 0;
  /// If it has no waves of its own, it may resemble an equation that has, near this place.
  virtual std::shared_ptr<const Equation> resembled_at(double /*x*/) const { return nullptr; }
  /// Whether it has waves whose height has the sign of `side`, at least at some speeds.
  virtual bool has_waves(double side) const = 0;
  /// |c| is the speed. If waves of both signs exist, the sign of c picks one: by its direction, or
  /// by its height if both go the same way.
  virtual std::optional<SolitaryWave> wave_of_speed(double c) const = 0;
  virtual std::optional<SolitaryWave> wave_of_height(double height) const = 0;
  /// Why `wave_of_speed` must not be asked for this `shape` of the initial state. Empty if it may.
  virtual std::string objection_to_wave(const std::string& /*shape*/, double /*c*/) const {
    return {};
  }
  /// If adding a constant to u only carries a solution along, the speed for each unit of it.
  virtual std::optional<double> drift_per_level() const { return std::nullopt; }
  virtual WaveOnBackground wave_between(double background, double crest) const = 0;

  // Its small waves.
  /// On the grid and on a constant `level`, for k dx = theta. Its slope is the group velocity.
  virtual double frequency(const Stencils& stencils, double dx, double level,
                           double theta) const = 0;

 protected:
  /// Where the equation's own terms give a small wave these coefficients of u_x and u_xxx.
  double frequency_with(const Stencils& stencils, double dx, double theta, double convection,
                        double dispersion) const;
};

}  // namespace compacton
