// The cyclic block-tridiagonal system of the separators, solved exactly by parallel cyclic
// reduction. These are the operations of one stretch; a backend moves links between stretches.
#pragma once

#include "kernels/lane.hpp"

namespace compacton::kernels {

/// Unknowns feel each other less with every row between them. Below this weight they are taken not
/// to, which changes an update by less than its own rounding. Any more is noise that the residual
/// test lets through, and that a fractional power turns into false radiation.
inline constexpr double negligible_coupling = 0x1p-52;

/// Zeroes the weights of each stretch in which all are negligible. Returns whether any are left.
template <class Lane, class... Weights>
COMPACTON_INLINE bool truncate_couplings(Weights&... weights) {
  const Lane excess = larger((magnitude(weights) + ...) - negligible_coupling, 0.0);
  ((weights = where(excess, weights, Lane(0.0))), ...);
  return excess.any();
}

/// Two neighbouring unknowns.
template <class Lane>
struct Pair {
  Lane first, second;
};

/// A 2x2 matrix, by columns.
template <class Lane>
struct Block {
  Pair<Lane> first, second;
};

/// pair = constant + left * (a pair to its left) + right * (a pair to its right).
template <class Lane>
struct Link {
  Pair<Lane> constant;
  Block<Lane> left, right;
};

inline constexpr int link_size = 10;

/// Calls `visit(index, lane)` on each of the numbers, so that a backend can move them.
template <class Lane, class Visit>
COMPACTON_INLINE void for_each_number(Pair<Lane>& pair, Visit visit, int index = 0) {
  visit(index, pair.first);
  visit(index + 1, pair.second);
}

template <class Lane, class Visit>
COMPACTON_INLINE void for_each_number(Link<Lane>& link, Visit visit) {
  for_each_number(link.constant, visit, 0);
  for_each_number(link.left.first, visit, 2);
  for_each_number(link.left.second, visit, 4);
  for_each_number(link.right.first, visit, 6);
  for_each_number(link.right.second, visit, 8);
}

template <class Lane>
COMPACTON_INLINE Pair<Lane> times(const Block<Lane>& a, const Pair<Lane>& x) {
  return {mul_add(a.first.first, x.first, a.second.first * x.second),
          mul_add(a.first.second, x.first, a.second.second * x.second)};
}

template <class Lane>
COMPACTON_INLINE Block<Lane> times(const Block<Lane>& a, const Block<Lane>& b) {
  return {times(a, b.first), times(a, b.second)};
}

template <class Lane>
COMPACTON_INLINE Pair<Lane> plus(const Pair<Lane>& a, const Pair<Lane>& b) {
  return {a.first + b.first, a.second + b.second};
}

template <class Lane>
COMPACTON_INLINE Block<Lane> plus(const Block<Lane>& a, const Block<Lane>& b) {
  return {plus(a.first, b.first), plus(a.second, b.second)};
}

/// (I - feedback)^-1, which frees a pair that appears on both sides of its own link.
template <class Lane>
COMPACTON_INLINE Block<Lane> resolvent(const Block<Lane>& feedback) {
  const Lane top = 1.0 - feedback.first.first;
  const Lane bottom = 1.0 - feedback.second.second;
  const Lane scale = 1.0 / mul_add(top, bottom, -(feedback.first.second * feedback.second.first));
  return {{bottom * scale, feedback.first.second * scale},
          {feedback.second.first * scale, top * scale}};
}

template <class Lane>
COMPACTON_INLINE Link<Lane> times(const Block<Lane>& a, const Link<Lane>& link) {
  return {times(a, link.constant), times(a, link.left), times(a, link.right)};
}

template <class Lane>
COMPACTON_INLINE Pair<Lane> evaluate(const Link<Lane>& link, const Pair<Lane>& left,
                                     const Pair<Lane>& right) {
  return plus(link.constant, plus(times(link.left, left), times(link.right, right)));
}

/// Links a separator to the separators on either side, given the next stretch's head.
template <class Lane>
COMPACTON_INLINE Link<Lane> couple(const Link<Lane>& tail, const Link<Lane>& next_head) {
  const Link<Lane> through = times(tail.right, next_head);
  return times(resolvent(through.left),
               Link<Lane>{plus(tail.constant, through.constant), tail.left, through.right});
}

/// Substitutes both neighbours' links, which doubles the reach of this one.
template <class Lane>
COMPACTON_INLINE Link<Lane> reduce(const Link<Lane>& own, const Link<Lane>& left,
                                   const Link<Lane>& right) {
  const Link<Lane> leftward = times(own.left, left);
  const Link<Lane> rightward = times(own.right, right);
  const Pair<Lane> constant = plus(own.constant, plus(leftward.constant, rightward.constant));
  return times(resolvent(plus(leftward.right, rightward.left)),
               Link<Lane>{constant, leftward.left, rightward.right});
}

/// Once no link has weights left, the rest of the reduction would change nothing.
template <class Lane>
COMPACTON_INLINE bool truncate_link(Link<Lane>& link) {
  auto& [a, b] = link.left;
  auto& [c, d] = link.right;
  return truncate_couplings<Lane>(a.first, a.second, b.first, b.second, c.first, c.second, d.first,
                                  d.second);
}

/// Solves a link that reaches all the way around the ring, back to its own separator.
template <class Lane>
COMPACTON_INLINE Pair<Lane> close_ring(const Link<Lane>& own) {
  return times(resolvent(plus(own.left, own.right)), own.constant);
}

}  // namespace compacton::kernels
