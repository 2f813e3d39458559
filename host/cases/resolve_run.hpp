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

}  // namespace compacton
