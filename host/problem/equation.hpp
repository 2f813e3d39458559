// What a run solves. It knows no scheme, and nothing else asks which equation it is.
#pragma once

#include <algorithm>
#include <memory>

#include "host/problem/equation_text.hpp"
#include "host/problem/knowledge.hpp"
#include "host/problem/system.hpp"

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

/// The coefficients of u_x and u_xxx that an equation's own terms give a small wave.
struct SmallWave {
  double convection, dispersion;
};

struct PowerLaw;

class Equation : public LinearTerms {
 public:
  explicit Equation(const LinearTerms& linear) : LinearTerms(linear) {}
  virtual ~Equation() = default;

  std::shared_ptr<const EquationText> text;  ///< Null unless it was typed, and then rewritten.
  /// Null unless the five-point kernels could not take it. Then this is what is solved.
  std::shared_ptr<const System> system;

  const Fields& fields() const;
  /// From either of the two. Null if it has neither.
  const TypedEquation* typed() const;
  Roughness roughness() const;

  /// All but the time derivatives.
  SortedTerms all_terms() const;
  /// Those without the linear terms above.
  virtual SortedTerms own_terms() const = 0;
  /// If its own terms are just these, for which there are faster kernels.
  virtual const PowerLaw* power_law() const { return nullptr; }
  virtual const ExactWaves& waves() const = 0;
  virtual const KnownInvariants& known_invariants() const = 0;

  // What follows from its terms.
  virtual bool conserves_mass() const { return true; }
  /// If adding a constant to u only carries a solution along, the speed for each unit of it.
  virtual std::optional<double> drift_per_level() const { return std::nullopt; }
  virtual WaveTraits wave_traits() const = 0;
  /// If it has no waves of its own, it may resemble an equation that has, near this place.
  virtual std::shared_ptr<const Equation> resembled_at(double /*x*/) const { return nullptr; }
  /// On a constant `level`.
  virtual SmallWave small_wave(double level) const = 0;
  /// How fast the field leaves a constant `level` at time t, in the place where it is slowest.
  virtual double level_growth_rate(double /*level*/, double /*t*/) const { return -damping; }
  /// The view holds the whole state, of every field.
  virtual Doubts doubts_about(const FieldView& /*initial*/) const { return {}; }
  /// Whether this state makes the shortest waves grow without bound, at the user's time t.
  virtual bool is_ill_posed_on(const FieldView& /*state*/, double /*t*/) const { return false; }
  /// With the largest viscosities that its own terms amount to on this state.
  virtual LinearTerms stiffest_terms(const FieldView& /*state*/) const { return *this; }

  // How u may grow.
  virtual double growth_rate() const { return linear_growth_rate(); }
  /// Beside u itself. Negative damping raises the height as much as it does the errors. Infinite
  /// if nothing is known of them, and then they are measured in every run.
  virtual double error_growth_rate() const { return growth_rate() + std::min(0.0, damping); }
  /// A bound on what forcing can raise from rest.
  virtual double forced_amplitude() const { return 0; }
};

}  // namespace compacton
