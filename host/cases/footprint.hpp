// The memory and disk that a run needs.
#pragma once

#include "host/cases/output_settings.hpp"
#include "host/model/run_spec.hpp"

namespace compacton {

struct Footprint {
  double memory;       ///< Bytes, while it runs.
  double peak_memory;  ///< During a pivoted step.
  double disk;
};

Footprint footprint_of(const RunSpec& run, const OutputSettings& output);

}  // namespace compacton
