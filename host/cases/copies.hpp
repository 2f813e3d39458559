// An [initial.NAME] table with the key `copies`, whose numbers differ from copy to copy.
#pragma once

#include <string_view>

#include "host/cases/definitions.hpp"

namespace compacton {

bool has_a_draw(std::string_view text);

/// A formula may have its own constant of that name.
bool has_copies(std::string_view table, const Parameters& given);

std::size_t count_of_copies(std::string_view table, const Parameters& given,
                            const Parameters& of_run, const PlaceOf& place_of);

/// The table's keys for copy j, and j itself, without their prefix and with numbers for their
/// formulas. A draw depends only on the seed, the key and j.
Parameters keys_of_copy(std::size_t j, std::string_view table, const Parameters& given,
                        const Parameters& of_run, const PlaceOf& place_of);

}  // namespace compacton
