// What to say of a text that cannot be read. No hint may lead to another equation than was meant.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace compacton::language {

/// Throws InputError that shows the text, with a mark under the letter `at`.
[[noreturn]] void point_at(std::string_view text, std::size_t at, const std::string& place,
                           const std::string& cause);

enum class Lacking { operand, closing, bar, colon, end };
std::string explain_syntax(std::string_view text, std::size_t at, Lacking lacking);

inline constexpr const char* product_of_bars = "a product needs a *, as in 2*|a| or |a|*|b|";

/// `after` is the rest of the text. `field` is empty where there is none.
std::string explain_unknown_name(const std::string& name, std::string_view after,
                                 const std::string& field, const std::vector<std::string>& known);

/// Of a name before a bracket. It is `may_be_factor` if only a product would make sense.
std::string explain_unknown_function(const std::string& name, bool is_value, bool may_be_factor);

/// For square brackets, without spaces, that hold no neighbour. `owner` stands before them.
std::string explain_site(std::string_view owner, std::string_view brackets);

}  // namespace compacton::language
