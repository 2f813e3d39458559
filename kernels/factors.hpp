// What the elimination of a stretch keeps of each row, and where.
#pragma once

#include "kernels/lane.hpp"

namespace compacton::kernels {

/// An unknown in terms of two later ones and of the previous stretch's separator. The weights of
/// that separator, down all the rows, are the spike.
template <class Lane>
struct Expansion {
  Lane constant, near, far, spike_first, spike_second;
};

/// Lanes of room for the factors of a stretch. They start on row -1.
COMPACTON_INLINE std::ptrdiff_t factor_lanes(std::ptrdiff_t rows) {
  return 5 * (rows + 1);
}

/// A CPU keeps three arrays, so that a pass brings into the cache only what it uses. A GPU keeps
/// one, which saves it registers.
template <class Lane>
class Factors {
  static constexpr bool is_one_array = is_scalar_lane<Lane>;
  static constexpr int single_spacing = is_one_array ? 5 : 1;
  static constexpr int pair_spacing = is_one_array ? 5 : 2;
  using Pairs = Column<Lane, pair_spacing>;

 public:
  COMPACTON_INLINE Factors(double* room, std::ptrdiff_t rows)
      : room_(room), array_size_(is_one_array ? 1 : rows + 1) {}

  /// Before the elimination, these may hold the residuals.
  COMPACTON_INLINE Column<Lane, single_spacing> constants() const {
    return {room_ + single_spacing * Lane::stride};
  }

  COMPACTON_INLINE Expansion<Lane> operator[](std::ptrdiff_t i) const {
    return {constants()[i], neighbour(0)[i], neighbour(1)[i], spike(0)[i], spike(1)[i]};
  }

  COMPACTON_INLINE void set_without_spike(std::ptrdiff_t i, const Expansion<Lane>& terms) const {
    constants().set(i, terms.constant);
    neighbour(0).set(i, terms.near);
    neighbour(1).set(i, terms.far);
  }
  COMPACTON_INLINE void set_spike(std::ptrdiff_t i, const Expansion<Lane>& terms) const {
    spike(0).set(i, terms.spike_first);
    spike(1).set(i, terms.spike_second);
  }
  COMPACTON_INLINE void set(std::ptrdiff_t i, const Expansion<Lane>& terms) const {
    set_without_spike(i, terms);
    set_spike(i, terms);
  }

  /// From this row on, the spike is zero and need not be stored. The number takes a place on
  /// row -1, which only the forward sweep reads.
  COMPACTON_INLINE std::ptrdiff_t spike_length() const {
    return static_cast<std::ptrdiff_t>(*in_global_memory(room_));
  }
  COMPACTON_INLINE void set_spike_length(std::ptrdiff_t i) const {
    *in_global_memory(room_) = static_cast<double>(i);
  }

 private:
  COMPACTON_INLINE Pairs neighbour(int which) const {
    return {room_ + (array_size_ + pair_spacing + which) * Lane::stride};
  }
  COMPACTON_INLINE Pairs spike(int which) const {
    return {room_ + (3 * array_size_ + pair_spacing + which) * Lane::stride};
  }

  double* room_;
  std::ptrdiff_t array_size_;
};

}  // namespace compacton::kernels
