// One run, with every default filled in.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "compacton/value.hpp"
#include "host/initial/shapes.hpp"
#include "host/numerics/model.hpp"

namespace compacton {

struct RunSpec {
  std::string id;
  Parameters parameters;  ///< In column order.
  Model model;
  std::vector<InitialPart> parts;

  /// The compacton, if the run starts from one and nothing else.
  std::optional<SolitaryWave> lone_wave() const;
  Profiles profiles() const;
  /// Relative, for ordering and balancing. It depends on nothing but the run.
  double cost() const;
};

/// Where a key was given, for messages.
using PlaceOf = std::function<std::string(std::string_view key)>;

/// `given` holds checked values. Throws InputError if they do not fit together.
RunSpec resolve_run(const Parameters& given, const Profiles& profiles, const PlaceOf& place_of);

/// The same run with one key changed.
RunSpec with_value(const RunSpec& run, std::string_view key, const Value& value);

}  // namespace compacton
