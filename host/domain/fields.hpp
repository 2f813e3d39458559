// The fields of a problem. A state holds its real fields one after the other.
#pragma once

#include <span>
#include <string>
#include <vector>

namespace compacton {

/// As the user names it. A complex one is two real fields, and u_tt makes u_t a field of its own.
struct NamedField {
  std::string name;
  int first = 0;  ///< Among the real fields.
  bool is_complex = false;
  bool is_rate = false;  ///< Of the named field before it.

  int parts() const { return is_complex ? 2 : 1; }
};

struct Fields {
  std::vector<NamedField> named{{"u"}};

  /// Of the real fields.
  int count() const { return named.back().first + named.back().parts(); }
  std::vector<std::string> columns() const;
  /// Null if there is none.
  const NamedField* find(std::string_view name) const;
  const NamedField& owner_of(int real_field) const;

  /// `count` real fields of a state, from `first` on.
  template <class Number>
  std::span<Number> part(std::span<Number> state, int first, int count = 1) const {
    const std::size_t points = state.size() / this->count();
    return state.subspan(first * points, count * points);
  }
  /// Each real field at the first point of a state, or for side 1 at the last. A rate counts as 0.
  std::vector<double> levels_at_end(std::span<const double> state, int side) const;
  /// Its values, or if it is complex its modulus, which is then kept in `room`.
  std::span<const double> real_view(const NamedField& field, std::span<const double> state,
                                    std::vector<double>& room) const;
};

}  // namespace compacton
