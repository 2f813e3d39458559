// From the values that a case gives to one run.
#pragma once

#include "host/cases/definitions.hpp"
#include "host/model/run_spec.hpp"

namespace compacton {

/// `given` holds checked values, which may refer to each other. Throws InputError if they do not
/// fit together.
RunSpec resolve_run(const Parameters& given, const Profiles& profiles, const PlaceOf& place_of);

/// An id that the run shares with those that differ only in t_end. Empty if the start of a longer
/// one would not be this run: its steps are adaptive, or a formula uses t_end.
std::string id_without_end(const RunSpec& run);

/// Of a stored run, whose initial state may be gone.
Model model_of(const Parameters& parameters);

}  // namespace compacton
