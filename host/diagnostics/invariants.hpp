// The integrals that the equation conserves without viscosity, and other sums over the field.
#pragma once

#include <array>
#include <complex>

#include "host/diagnostics/series.hpp"
#include "host/domain/field_view.hpp"
#include "host/model/model.hpp"

namespace compacton {

/// The share of the sum of squares that lies in the shortest waves. The view may hold two fields.
double short_wave_share(const FieldView& parts);

/// Of the first field, or of its modulus. The mass of a complex field is the integral of |u|^2.
class InvariantGauge {
 public:
  InvariantGauge(const Model& model, const FieldView& initial);

  /// Fills the extremes, and the invariants with their drifts.
  void measure(const FieldView& field, double t, SeriesRow& row) const;

 private:
  struct Integrals {
    double mass, energy, momentum;
    std::complex<double> moment;
  };
  static constexpr int block = 256;  ///< Points that share one sine and cosine in a moment.

  Integrals integrate(const FieldView& field, double t, const Invariants& sums) const;
  std::complex<double> moment(const FieldView& field, double t) const;

  std::shared_ptr<const Equation> equation_;
  InvariantLaws laws_;
  std::array<double, block> cosines_{}, sines_{};
  Integrals start_{};
  Integrals scale_{};  ///< Of |u|, so that a drift makes sense where an integral is zero.
};

}  // namespace compacton
