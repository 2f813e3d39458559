// The reduced system on the CPU, a lane of stretches at a time.
#pragma once

#include "kernels/cpu/kernel_set.hpp"
#include "kernels/elimination.hpp"
#include "kernels/separators.hpp"

namespace compacton::kernels::cpu {

/// Each number is an array over the stretches, which ends with a copy of its first lane. So the
/// neighbours at any distance around the ring are one unaligned load.
template <class Lane>
class ReducedSystem {
 public:
  COMPACTON_INLINE ReducedSystem(double* memory, int stretches)
      : memory_(memory), stretches_(stretches) {}

  COMPACTON_INLINE void post_head(int first, const Link<Lane>& head) const {
    put(heads, first, head);
  }
  COMPACTON_INLINE void post_tail(int first, const Link<Lane>& tail) const {
    put_once(even_links, first, tail);
  }

  COMPACTON_PASS void solve() const {
    // On small rings the arithmetic of addresses would be a third of the work.
    if (stretches_ == 8) return ReducedSystem(memory_, 8).reduce_and_close();
    ReducedSystem(*this).reduce_and_close();
  }

  COMPACTON_INLINE StretchEnds<Lane> ends(int first) const {
    return {pair(separators, first + stretches_ - 1), pair(head_values, first),
            pair(separators, first), pair(head_values, first + 1)};
  }

 private:
  static constexpr int heads = 0;
  static constexpr int even_links = link_size;
  static constexpr int odd_links = 2 * link_size;
  static constexpr int separators = 3 * link_size;
  static constexpr int head_values = separators + 2;
  static_assert(head_values + 2 == reduced_arrays);

  COMPACTON_INLINE void reduce_and_close() const {
    int source = odd_links;
    int target = even_links;
    bool is_coupled = false;
    const auto put_link = [&](int array, int s, Link<Lane> next) {
      is_coupled = truncate_link(next) || is_coupled;
      put(array, s, next);
    };
    for (int s = 0; s < stretches_; s += Lane::stride)
      put_link(source, s, couple(link(even_links, s), link(heads, s + 1)));
    for (int reach = 1; reach < stretches_ && is_coupled; reach *= 2) {
      is_coupled = false;
      for (int s = 0; s < stretches_; s += Lane::stride) {
        put_link(
            target, s,
            reduce(link(source, s), link(source, s + stretches_ - reach), link(source, s + reach)));
      }
      std::swap(source, target);
    }
    for (int s = 0; s < stretches_; s += Lane::stride)
      put(separators, s, is_coupled ? close_ring(link(source, s)) : pair(source, s));
    for (int s = 0; s < stretches_; s += Lane::stride) {
      put(head_values, s,
          evaluate(link(heads, s), pair(separators, s + stretches_ - 1), pair(separators, s)));
    }
  }

  COMPACTON_INLINE double* at(int array, int stretch) const {
    return memory_ + std::ptrdiff_t{array} * (stretches_ + Lane::stride) + stretch;
  }

  template <class Numbers>
  COMPACTON_INLINE void put(int array, int first, Numbers numbers) const {
    put_once(array, first, numbers);
    if (first == 0) put_once(array, stretches_, numbers);
  }

  template <class Numbers>
  COMPACTON_INLINE void put_once(int array, int first, Numbers numbers) const {
    for_each_number(numbers,
                    [&](int index, Lane& number) { number.store(at(array + index, first)); });
  }

  template <class Numbers>
  COMPACTON_INLINE Numbers get(int array, int first) const {
    Numbers numbers;
    for_each_number(numbers, [&](int index, Lane& number) {
      number = Lane::load(at(array + index, first & (stretches_ - 1)));
    });
    return numbers;
  }
  COMPACTON_INLINE Link<Lane> link(int array, int first) const {
    return get<Link<Lane>>(array, first);
  }
  COMPACTON_INLINE Pair<Lane> pair(int array, int first) const {
    return get<Pair<Lane>>(array, first);
  }

  double* memory_;
  int stretches_;
};

}  // namespace compacton::kernels::cpu
