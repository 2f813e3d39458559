// What is left of a field outside its peaks, and the shock in it.
#pragma once

#include <vector>

#include "host/diagnostics/peaks.hpp"
#include "host/diagnostics/series.hpp"

namespace compacton {

/// Leaves the columns empty if there is no peak, a peak on a background, or nothing beside the
/// peaks but radiation.
void measure_ripple(const FieldView& field, const Equation& equation,
                    const std::vector<Sighting>& peaks, double amplitude, SeriesRow& row);

}  // namespace compacton
