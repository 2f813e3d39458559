// Peaks of an equation whose waves are not known. A crest counts by how far it stands out.
#pragma once

#include "host/diagnostics/peaks.hpp"

namespace compacton {

/// `low` and `high` are the field's extremes. A crest of under `fewest_points` is noise.
std::vector<Sighting> plain_peaks(const FieldView& field, double t, double least_rise, double low,
                                  double high, std::span<const SolitaryWave> known,
                                  int fewest_points);

}  // namespace compacton
