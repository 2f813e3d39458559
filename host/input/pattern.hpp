// POSIX extended regular expressions. The C library's are built already, and std::regex takes
// seconds to compile in every unit that uses it.
#pragma once

#include <regex.h>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace compacton {

class Pattern {
 public:
  /// The whole match, then each bracketed group.
  using Groups = std::vector<std::string>;

  explicit Pattern(const char* expression);
  ~Pattern() { regfree(&compiled_); }
  Pattern(const Pattern&) = delete;
  Pattern& operator=(const Pattern&) = delete;

  /// The leftmost match.
  std::optional<Groups> find(std::string_view text) const;

 private:
  regex_t compiled_{};
};

}  // namespace compacton
