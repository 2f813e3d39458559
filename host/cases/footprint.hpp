// The memory and disk that a run needs.
#pragma once

#include "host/cases/output_settings.hpp"
#include "host/model/run_spec.hpp"

namespace compacton {

struct Footprint {
  double memory;       ///< Bytes, while it runs.
  double peak_memory;  ///< During a pivoted step.
  double disk;
  double series_memory;  ///< The part of `memory` that the rows of the series take.
};

Footprint footprint_of(const RunSpec& run, const OutputSettings& output);

}  // namespace compacton
