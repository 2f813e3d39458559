#include "host/domain/lattice.hpp"

#include <algorithm>

namespace compacton {

std::optional<Grid> lattice_of(const Parameters& run) {
  const Value* scheme = find_value(run, "scheme");
  if (scheme == nullptr || to_text(*scheme) != lattice_scheme) return std::nullopt;
  const auto number = [&](std::string_view key) { return std::get<double>(*find_value(run, key)); };
  return Grid{number("origin"), number("length"), static_cast<std::int64_t>(number("points")),
              number("length") < number("points"), true};
}

std::int64_t site_for(const Grid& lattice, std::int64_t index) {
  return lattice.has_ends ? std::clamp<std::int64_t>(index, 0, lattice.points - 1)
                          : lattice.wrapped(index);
}

}  // namespace compacton
