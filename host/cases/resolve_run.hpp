// From the values that a case gives to one run.
#pragma once

#include <functional>
#include "host/model/run_spec.hpp"

namespace compacton {

/// Where a key was given, for messages.
using PlaceOf = std::function<std::string(std::string_view key)>;

/// `given` holds checked values. Throws InputError if they do not fit together.
RunSpec resolve_run(const Parameters& given, const Profiles& profiles, const PlaceOf& place_of);

/// The same run with one key changed.
RunSpec with_value(const RunSpec& run, std::string_view key, const Value& value);

/// The same run with dx halved, and with the steps halved.
RunSpec on_finer_grid(const RunSpec& run);
RunSpec with_shorter_steps(const RunSpec& run);

/// The same run with seeded noise of this amplitude added at the start.
RunSpec with_noise(const RunSpec& run, double amplitude);

/// An id that the run shares with those that differ only in t_end. Empty if the start of a longer
/// one would not be this run: its steps are adaptive, or a formula uses t_end.
std::string id_without_end(const RunSpec& run);

/// Of a stored run, whose initial state may be gone.
Model model_of(const Parameters& parameters);

}  // namespace compacton
