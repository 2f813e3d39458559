// The columns of numbers in a profile that is saved as text.
#pragma once

#include "host/input/named_array.hpp"
#include "host/input/profile_names.hpp"

namespace compacton {

/// Named as in the header, if there is one. Row numbers, as pandas and R save them, are left out.
/// If the `names` suffice, any other columns come last, and are not read.
std::vector<NamedArray> read_text_columns(std::string_view bytes, const std::string& file,
                                          const ProfileNames& names);

}  // namespace compacton
