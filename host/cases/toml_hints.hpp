// Says why TOML rejects what people write by habit, and how to mend it.
#pragma once

#include <string>
#include <string_view>

namespace compacton {

/// Refuses text that nests too deeply, or that the TOML library does not reject cleanly.
void screen_toml(std::string_view text, const std::string& file);

std::string explain_toml_error(std::string_view text, std::size_t line, std::string_view cause);

}  // namespace compacton
