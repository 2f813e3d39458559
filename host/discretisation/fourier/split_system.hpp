// A system as a Fourier method sees it: operators with constant coefficients, which act on the
// fields and on products that are taken on the grid.
#pragma once

#include <complex>

#include "host/problem/system.hpp"

namespace compacton {

/// A number, times derivatives, times symbols.
struct Multiplier {
  double factor = 1;
  int order = 0;
  std::vector<const FourierSymbol*> symbols = {};

  std::vector<std::complex<double>> at(std::span<const double> wave_numbers) const;
  /// The power of k with which it grows.
  double power() const;
};

struct SpectralTerm {
  Multiplier by;
  language::Id inner;
  std::optional<language::Jet> field;  ///< If `inner` is just a field, or its rate.
};

/// Takes a sum apart, through operators too. Products under one operator are added up.
std::vector<SpectralTerm> spectral_terms(System& system, language::Id sum,
                                         const Multiplier& by = {});

/// Why its products cannot be taken explicitly. Empty if they can.
std::string objection_to_splitting(System system);

/// Those of a real field's series on this grid.
std::vector<double> wave_numbers_of(const Grid& grid);

}  // namespace compacton
