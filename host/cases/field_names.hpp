// Which names of a case are its fields.
#pragma once

#include "host/cases/definitions.hpp"
#include "host/model/model.hpp"
#include "host/problem/equation_family.hpp"

namespace compacton {

/// Those that the key `fields` lists, or else what has a subscript t in the equation.
std::vector<std::string> field_names_of(const Parameters& parameters, const PlaceOf& place_of = {});

/// Those whose initial formula, or that of their rate, holds the imaginary unit.
std::vector<std::string> complex_at_start(const Parameters& given,
                                          const std::vector<std::string>& fields,
                                          const PlaceOf& place_of);

/// The model's, under the names that the user gave them.
Fields fields_of(const Parameters& parameters, const Model& model);

/// The key of an [initial.NAME] table that holds this field's formula. One that tables have for
/// other shapes, such as c, ignores letter case.
std::string key_for_field(const std::string& field);

/// Whether the equation is a text, and not the name of a built-in one.
bool has_typed_equation(const Parameters& parameters);

}  // namespace compacton
