// The names that mean something in a file of profiles.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace compacton {

/// Those of one equation's fields. Letter case counts only where it must.
struct ProfileNames {
  std::vector<std::string> columns{"u"};  ///< As in a saved field, with u_real and u_imag.
  std::vector<std::string> others = {};   ///< Such as a complex field as a whole.
  bool has_complex = false;

  /// "t", "x" or one of the above. Empty for any other name.
  std::string meaning_of(std::string_view name) const;
  bool is_field(std::string_view name) const;
  /// Whether these have x and a field, so that nothing need be guessed.
  bool suffice(const std::vector<std::string>& names) const;
};

}  // namespace compacton
