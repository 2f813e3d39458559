#include "host/input/pattern.hpp"

#include <stdexcept>

namespace compacton {

Pattern::Pattern(const char* expression) {
  if (regcomp(&compiled_, expression, REG_EXTENDED) != 0) throw std::logic_error(expression);
}

std::optional<Pattern::Groups> Pattern::find(std::string_view text) const {
  const std::string terminated(text);
  std::vector<regmatch_t> spans(compiled_.re_nsub + 1);
  if (regexec(&compiled_, terminated.c_str(), spans.size(), spans.data(), 0) != 0)
    return std::nullopt;
  Groups groups;
  for (const auto [start, end] : spans) {
    groups.push_back(start < 0 ? "" : terminated.substr(start, end - start));
  }
  return groups;
}

}  // namespace compacton
