// Finds the wave of each [initial.NAME] table whose shape is `wave`.
#pragma once

#include "host/model/run_spec.hpp"

namespace compacton {

/// The run's equation on a ring at rest, without a sponge.
struct BareSystem {
  System system;
  bool is_whole;  ///< It has all of the run's terms.
};
/// Viscosity and damping are left out if they are keys, and with `is_inviscid` also where the text
/// names those keys.
using BareSystemOf = std::function<BareSystem(bool is_inviscid)>;

/// Each such part becomes one for each real field. Throws InputError if there is no such wave.
void find_waves_of_parts(const BareSystemOf& bare_system, RunSpec& run);

}  // namespace compacton
