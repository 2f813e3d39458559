// A small film of a run, for the report's player.
#pragma once

#include <vector>

#include "host/diagnostics/error_gauge.hpp"
#include "host/domain/fields.hpp"

namespace compacton {

/// Adds a frame if one is due. The film never has more than 64 frames of 320 values for each
/// real field.
void add_to_preview(const Fields& fields, const TimeLevel& level, double duration,
                    std::vector<Snapshot>& preview);

/// As a preview is stored: each frame's time and then its values, in single precision.
void append_to_film(const Snapshot& frame, std::vector<float>& film);

}  // namespace compacton
