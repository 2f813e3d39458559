// `store_lower_powers` a few rows at a time, for a sweep that takes them as it goes.
#pragma once

#include "kernels/field.hpp"

namespace compacton::kernels::cpu {

/// For 1 < p < 2 in thirds or fifths. The root is chosen as the sweep runs: that branch is always
/// foreseen, and one sweep serves all six. The default one stores nothing.
class RootBlocks {
 public:
  RootBlocks() = default;
  COMPACTON_INLINE explicit RootBlocks(Power power) {
    const int lack = 2 * power.root - power.numerator;
    if (power.root >= 3 && lack > 0 && lack < power.root) kind_ = (power.root == 3 ? 0 : 2) + lack;
  }

  COMPACTON_INLINE bool serves() const { return kind_ != 0; }

  /// Stores `root_rows` secants from row `first` on, or else the last ones before `end`.
  template <class Lane>
  COMPACTON_INLINE void store(const Field<Lane>& field, std::ptrdiff_t first,
                              std::ptrdiff_t end) const {
    if (first > end - root_rows) first = end - root_rows;
    const Column<Lane> v{field.v.at(first)};
    const Column<Lane> target{field.stored(0).at(first)};
    constexpr auto rows = std::make_integer_sequence<int, root_rows>{};
    switch (kind_) {
      case 1:
        return store_root_rows<3, 1>(v, target, rows);
      case 2:
        return store_root_rows<3, 2>(v, target, rows);
      case 3:
        return store_root_rows<5, 1>(v, target, rows);
      case 4:
        return store_root_rows<5, 2>(v, target, rows);
      case 5:
        return store_root_rows<5, 3>(v, target, rows);
      case 6:
        return store_root_rows<5, 4>(v, target, rows);
      default:
        return;
    }
  }

 private:
  int kind_ = 0;
};

}  // namespace compacton::kernels::cpu
