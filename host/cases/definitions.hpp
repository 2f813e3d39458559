// The names that a case defines: `define.NAME` is a number, or a formula in x, t, keys and other
// such names.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "compacton/value.hpp"

namespace compacton {

inline constexpr std::string_view definition_prefix = "define.";

/// The NAME of such a key.
std::optional<std::string> defined_name(std::string_view key);

/// Null if the name is not defined.
const Value* definition_in(const Parameters& parameters, const std::string& name);

/// With each name that stands for a formula written out. Throws InputError for a cycle.
std::string written_out(const std::string& text, const Parameters& parameters,
                        std::string_view place);

/// Whether any formula among the parameters uses the name.
bool is_named_in(const Parameters& parameters, std::string_view name);

}  // namespace compacton
