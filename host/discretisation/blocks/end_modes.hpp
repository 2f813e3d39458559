// The modes of a grid with ends, with the coefficients held at what they are at an end. A short
// piece with the user's dx stands for the whole grid, so that every mode can be found.
#pragma once

#include <complex>
#include <string>
#include <vector>

#include "host/discretisation/blocks/wide_scheme.hpp"
#include "host/domain/field_view.hpp"
#include "host/problem/system.hpp"

namespace compacton {

/// The s of each mode exp(s t), with the coefficients of either end.
std::vector<std::complex<double>> rates_with_ends(const System& system, const WideScheme& scheme,
                                                  const FieldView& state);

/// A warning if some mode grows noticeably within this time, and a finer grid does not bear that
/// growth out. Otherwise empty.
std::string doubt_about_closure(const System& system, const WideScheme& scheme,
                                const FieldView& state, double duration);

}  // namespace compacton
