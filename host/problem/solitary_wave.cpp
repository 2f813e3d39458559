#include "host/problem/solitary_wave.hpp"

#include <array>
#include <boost/math/special_functions/beta.hpp>

namespace compacton {
namespace {

namespace policies = boost::math::policies;
using InDoubles = policies::policy<policies::promote_double<false>,
                                   policies::evaluation_error<policies::ignore_error>>;

}  // namespace

double SolitaryWave::reach() const {
  constexpr double faint = 4e-5;  // As sech^2 is, a little beyond eight radii.
  double distance = 8 * radius;
  while (std::abs(at(0.95 * distance)) < faint * std::abs(height)) distance *= 0.95;
  return distance;
}

/// Every peak in every row of a series makes a wave, with the same few exponents.
double beta_of(double a, double b) {
  thread_local std::array<double, 3> last{};
  if (last[0] != a || last[1] != b) last = {a, b, boost::math::beta(a, b, InDoubles())};
  return last[2];
}

double beta_profile(double a, double b, double share) {
  return boost::math::ibetac_inv(a, b, share, InDoubles());
}

}  // namespace compacton
