// The operations of a program that look at one point alone.
#pragma once

#include "kernels/elementary.hpp"
#include "kernels/program.hpp"

namespace compacton::kernels {

/// A value on successive rows. A uniform one does not move on.
template <class Lane>
struct Cursor {
  double* place;
  int step;

  COMPACTON_INLINE Lane next() {
    const Lane value = Lane::load(place);
    place += step;
    return value;
  }
};

/// `fill` stores what its argument gives, for each row in turn.
template <class Lane, class Fill>
COMPACTON_INLINE void apply_pointwise(Operation operation, Cursor<Lane> a, Cursor<Lane> b,
                                      Cursor<Lane> c, const Fill& fill) {
  switch (operation) {
    case Operation::add:
      return fill([&] { return a.next() + b.next(); });
    case Operation::multiply:
      return fill([&] { return a.next() * b.next(); });
    case Operation::multiply_add:
      return fill([&] { return mul_add(a.next(), b.next(), c.next()); });
    case Operation::divide:
      return fill([&] { return a.next() / b.next(); });
    case Operation::select:
      return fill([&] { return where(a.next(), b.next(), c.next()); });
    case Operation::power:
      return fill([&, exponent = *b.place] { return fractional_power(a.next(), exponent); });
    case Operation::absolute:
      return fill([&] { return magnitude(a.next()); });
    case Operation::sign:
      return fill([&] { return sign_of(a.next()); });
    case Operation::step:
      return fill([&] { return step_of(a.next()); });
    case Operation::floor:
      return fill([&] { return floor_of(a.next()); });
    case Operation::square_root:
      return fill([&] { return square_root(a.next()); });
    case Operation::exp:
      return fill([&] { return exp_of(a.next()); });
    case Operation::log:
      return fill([&] { return log_of(a.next()); });
    case Operation::sin:
      return fill([&] { return sine_of(a.next(), 0); });
    case Operation::cos:
      return fill([&] { return sine_of(a.next(), 1); });
    case Operation::atan:
      return fill([&] { return atan_of(a.next()); });
    case Operation::erf:
      return fill([&] { return erf_of(a.next()); });
    case Operation::odd_stencil:
    case Operation::stencil:
      return;
  }
}

}  // namespace compacton::kernels
