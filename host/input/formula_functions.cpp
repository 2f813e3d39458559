#include "host/input/formula_functions.hpp"

#include <boost/math/special_functions/jacobi_elliptic.hpp>
#include <cmath>

namespace compacton {
namespace {

struct Jacobi {
  double sn = NAN, cn = NAN, dn = NAN;

  /// `m` is the parameter, the square of the modulus, as in SciPy, MATLAB and Mathematica.
  Jacobi(double u, double m) {
    namespace rules = boost::math::policies;
    using Quiet = rules::policy<rules::domain_error<rules::ignore_error>,
                                rules::overflow_error<rules::ignore_error>>;
    if (m >= 0 && std::isfinite(u + m))
      sn = boost::math::jacobi_elliptic(std::sqrt(m), u, &cn, &dn, Quiet());
    // Boost's own dn divides by a cosine that vanishes at the quarter period.
    if (m <= 1) dn = std::sqrt(1 - m + m * cn * cn);
  }
};

double quarter_period(double m) {
  return m >= 0 && m < 1 ? std::comp_ellint_1(std::sqrt(m)) : NAN;
}

}  // namespace

const std::vector<FormulaFunction>& formula_functions() {
  static const std::vector<FormulaFunction> all{
      {"sech", [](double v) { return 1 / std::cosh(v); }},
      {"erf", [](double v) { return std::erf(v); }},
      {"asinh", [](double v) { return std::asinh(v); }},
      {"acosh", [](double v) { return std::acosh(v); }},
      {"atanh", [](double v) { return std::atanh(v); }},
      {"ellipk", quarter_period},
      {"sn", nullptr, [](double u, double m) { return Jacobi(u, m).sn; }},
      {"cn", nullptr, [](double u, double m) { return Jacobi(u, m).cn; }},
      {"dn", nullptr, [](double u, double m) { return Jacobi(u, m).dn; }},
      {"mod", nullptr,
       [](double v, double period) { return v - period * std::floor(v / period); }}};
  return all;
}

}  // namespace compacton
