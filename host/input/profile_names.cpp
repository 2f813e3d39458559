#include "host/input/profile_names.hpp"

#include <algorithm>

#include "host/input/words.hpp"

namespace compacton {

std::string ProfileNames::meaning_of(std::string_view name) const {
  std::vector<std::string> known{"t", "x"};
  known.insert(known.end(), columns.begin(), columns.end());
  known.insert(known.end(), others.begin(), others.end());
  auto found = std::ranges::find(known, name);
  if (found == known.end()) found = std::ranges::find(known, lower_case(name), lower_case);
  return found != known.end() ? *found : "";
}

bool ProfileNames::is_field(std::string_view name) const {
  const std::string meaning = meaning_of(name);
  return !meaning.empty() && meaning != "t" && meaning != "x";
}

bool ProfileNames::suffice(const std::vector<std::string>& names) const {
  return std::ranges::any_of(names, [&](const auto& name) { return meaning_of(name) == "x"; }) &&
         std::ranges::any_of(names, [&](const auto& name) { return is_field(name); });
}

}  // namespace compacton
