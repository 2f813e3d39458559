// How a problem is put on a grid. It owns the operators, the size of the terms, and the dispersion
// relation. A run's companions on other grids share it.
#pragma once

#include <complex>
#include <functional>
#include "compacton/sweep.hpp"
#include "host/discretisation/stencils.hpp"
#include "host/problem/equation.hpp"
#include "kernels/blocks/linearisation.hpp"
#include "kernels/coefficients.hpp"
#include "kernels/partition.hpp"

namespace compacton {

struct StateScale {
  double amplitude = 1;
  double steepness = 1;            ///< The largest step between points, over the amplitude.
  std::span<const double> u = {};  ///< The state itself, while it lives.
};

/// Of a small wave on a constant `level`, where derivatives have these `symbols`. Its slope is the
/// group velocity.
double frequency_of(const Equation& equation, const std::array<double, 4>& symbols, double dx,
                    double level);

/// The rows of one system on one grid, at a state. Empty rates stand for zeros. With a `twist`,
/// they are those of disturbances that turn by so many radians a point, as `twisted` makes them.
using Lineariser = std::function<kernels::blocks::Linearisation(
    std::span<const double> state, std::span<const double> rates, double t, double twist)>;

class Discretisation {
 public:
  virtual ~Discretisation() = default;

  /// Fills in all that depends on the equation's terms. What `run` then points to lives as long as
  /// this.
  virtual void fill(const Grid& grid, const StateScale& initial,
                    kernels::RunCoefficients& run) const = 0;
  /// Of an iteration, over one of K(2,2). Shards of two releases must be cut alike, so this does
  /// not follow the kernels' speed.
  virtual double cost(const kernels::Rule& /*rule*/) const { return 2; }
  virtual bool has_gpu_kernels(const Grid& /*grid*/) const { return stencils() != nullptr; }
  /// How each term is taken.
  virtual std::vector<DiscreteTerm> description() const = 0;
  /// What each derivative makes of a wave with k dx = theta, in units of dx. Exactly, theta^k.
  virtual std::array<double, 4> symbols_at(double theta) const = 0;

  /// Solves the constraints. `given` has a bit for each real field of which the user gave a part.
  /// Throws InputError if that fails.
  virtual void complete_start(const Grid& /*grid*/, unsigned /*given*/,
                              std::vector<double>& /*u*/) const {}
  /// Lets the constraints act on a state at this time, just after they have jumped.
  virtual void meet_constraints(const Grid& /*grid*/, double /*t*/,
                                std::vector<double>& /*u*/) const {}
  /// Why no step can start from this state. Empty if one can.
  virtual std::string objection_to_start(const Grid& /*grid*/, std::span<const double> /*u*/,
                                         double /*dt*/) const {
    return {};
  }
  /// The s of so many small waves exp(s t), at some places. None if the five-point kernels take it.
  virtual std::vector<std::complex<double>> wave_rates(const FieldView& /*state*/,
                                                       int /*waves*/) const {
    return {};
  }
  /// Of an explicit rule, on this initial state. 0 if none is.
  virtual double longest_stable_step(const Grid& /*grid*/, std::span<const double> /*u*/) const {
    return HUGE_VAL;
  }

  /// A warning if the rows at the ends let waves grow within this time. Otherwise empty.
  virtual std::string doubt_about_ends(const FieldView& /*state*/, double /*duration*/) const {
    return {};
  }
  virtual std::int64_t fewest_points() const { return kernels::fewest_points; }

  /// Whether its error falls faster than any power of dx. Then the shortest waves show that error.
  virtual bool is_spectral() const { return false; }
  /// Null unless it can be `linearised`.
  virtual const System* system() const { return nullptr; }
  /// The system's rows at this state. Empty rates stand for zeros.
  virtual kernels::blocks::Linearisation linearised(const FieldView& /*state*/,
                                                    std::span<const double> /*rates*/,
                                                    double /*t*/) const {
    return {};
  }

  /// For any system on any grid, in this scheme. Empty if it has no Jacobian. Throws AlgebraError.
  virtual Lineariser lineariser(const System& /*system*/, const Grid& /*grid*/) const { return {}; }
  /// Null unless the five-point kernels take it.
  virtual const Stencils* stencils() const { return nullptr; }
  static constexpr int truncation_reach = 7;
  /// Adds how far its du/dt is from the equation's, short of that reach from the piece's ends.
  /// Without stencils, a run's error is measured instead. `rate` is du/dt, which only kappa needs.
  virtual void add_truncation(const Grid& /*grid*/, const Piece& /*piece*/,
                              std::span<const double> /*rate*/, std::span<double> /*error*/) const {
  }
};

}  // namespace compacton
