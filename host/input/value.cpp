#include "compacton/value.hpp"

#include <fmt/format.h>

namespace compacton {

std::string to_text(const Value& value) {
  if (const auto* text = std::get_if<std::string>(&value)) return *text;
  return fmt::to_string(std::get<double>(value));
}

const Value* find_value(const Parameters& parameters, std::string_view key) {
  for (const Parameter& parameter : parameters) {
    if (parameter.key == key) return &parameter.value;
  }
  return nullptr;
}

}  // namespace compacton
