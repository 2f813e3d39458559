// Jacobi's elliptic functions. `m` is the parameter, the square of the modulus, as in SciPy, MATLAB
// and Mathematica.
#pragma once

#include "host/algebra/expression.hpp"

namespace compacton::algebra {

template <class Number>
struct Jacobi {
  Number sn, cn, dn;
};

/// NaN for a negative m.
Jacobi<double> jacobi_values(double a, double m);
double quarter_period(double m);

/// In functions that the kernels have. Throws AlgebraError unless m is a number from 0 to 1.
Jacobi<Expression> jacobi_series(const Expression& a, const Expression& m);

}  // namespace compacton::algebra
