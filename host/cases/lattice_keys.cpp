#include "host/cases/lattice_keys.hpp"

#include <algorithm>

#include "host/cases/field_names.hpp"
#include "host/domain/lattice.hpp"
#include "host/input/limits.hpp"
#include "host/input/refuse.hpp"

namespace compacton {

bool states_a_lattice(const Parameters& given, const PlaceOf& place_of) {
  const auto has_bracket = [](const Parameter& one) {
    const auto* text = std::get_if<std::string>(&one.value);
    return text != nullptr && text->find('[') != std::string::npos;
  };
  if (std::ranges::none_of(given, has_bracket) || !has_typed_equation(given)) return false;
  const Reached reached =
      reached_from(to_text(*find_value(given, "equation")), given,
                   place_of("equation") + ": equation", place_of, language::TextKind::equation);
  return std::ranges::count(reached.names, language::site_mark) > 0;
}

double length_of_lattice(const Parameters& given, double points) {
  return find_value(given, "ends.left") != nullptr ? points - 1 : points;
}

Grid settle_lattice(const Parameters& given, KeyValues& values) {
  if (find_value(given, "points") == nullptr)
    refuse(values.place("points"),
           "is required. On a lattice it is the number of sites, and takes the place of length "
           "and dx.");
  const double points = values.number("points");
  values.require("points", points >= 2 && points <= limits::points,
                 fmt::format("must lie between 2 and {}", limits::points));
  const double length = length_of_lattice(given, points);
  values.settle("length", length);
  values.require(
      "length", values.number("length") == length,
      fmt::format("contradicts the lattice, whose {} sites make a length of {}. Remove it.", points,
                  length));
  values.settle("dx", 1.0);
  values.require("dx", values.number("dx") == 1,
                 "contradicts the lattice, whose sites are 1 apart. Remove it, and write any "
                 "spacing into the equation.");
  constexpr const char* not_discretised =
      "does not apply to a lattice, which is discrete already. Remove it.";
  values.require("tau", find_value(given, "tau") == nullptr, not_discretised);
  values.settle("scheme", std::string(lattice_scheme));
  values.require("scheme", values.text("scheme") == lattice_scheme, not_discretised);
  return {values.number("origin"), length, static_cast<std::int64_t>(points), length < points,
          true};
}

void refuse_keyed_derivatives(KeyValues& values) {
  for (const char* key : {"c0", "mu", "nu", "kappa", "mu6"})
    values.require(key, values.number(key) == 0 || values.was_named(key),
                   "would add a derivative by x, and a lattice has none. Write its term into the "
                   "equation with neighbours, such as u[n+1] - 2*u + u[n-1].");
}

}  // namespace compacton
