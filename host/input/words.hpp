// Words as people type them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace compacton {

/// Also drops no-break spaces, which spreadsheets leave behind.
std::string_view trimmed(std::string_view text);
std::string lower_case(std::string_view text);
std::string joined(const std::vector<std::string>& words, std::string_view separator = ", ");

/// In quotes, cut short and free of control characters, for a message.
std::string shown(std::string_view text);

/// "Did you mean ...?" if a choice is close, or else the list of choices.
std::string suggestion(std::string_view word, const std::vector<std::string>& choices);

/// Of a table whose entries have a `name`.
template <class Table>
std::vector<std::string> names_in(const Table& table) {
  std::vector<std::string> names;
  names.reserve(table.size());
  for (const auto& entry : table) names.emplace_back(entry.name);
  return names;
}

}  // namespace compacton
