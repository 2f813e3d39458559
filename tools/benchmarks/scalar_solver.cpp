#include "tools/benchmarks/scalar_solver.hpp"

#include <memory>

namespace benchmarks {
namespace {

/// x[i] = y[0] - y[1] s0 - y[2] s1 - near x[i+1] - far x[i+2], where s are the last two unknowns.
struct Factor {
  double near, far;
  std::array<double, 3> y;
};

void eliminate(const reference::Rows& rows, const std::vector<double>& rhs,
               std::vector<Factor>& factors) {
  const std::size_t open = rows.size() - 2;
  Factor older{0, 0, {0, -1, 0}};
  Factor newer{0, 0, {0, 0, -1}};
  for (std::size_t i = 0; i < open; ++i) {
    const auto& [a, b, c, d, e] = rows[i];
    const double left = b - a * older.near;
    const double inverse = 1 / (c - a * older.far - left * newer.near);
    Factor next{(d - left * newer.far) * inverse, e * inverse, {rhs[i], 0, 0}};
    for (int k = 0; k < 3; ++k)
      next.y[k] = (next.y[k] - a * older.y[k] - left * newer.y[k]) * inverse;
    older = newer;
    factors[i] = newer = next;
  }
  factors[open] = {0, 0, {0, -1, 0}};
  factors[open + 1] = {0, 0, {0, 0, -1}};
  for (std::size_t i = open; i-- > 0;) {
    Factor& own = factors[i];
    for (int k = 0; k < 3; ++k)
      own.y[k] = own.y[k] - own.far * factors[i + 2].y[k] - own.near * factors[i + 1].y[k];
  }
}

}  // namespace

reference::LinearSolver scalar_solver() {
  return [work = std::make_shared<std::vector<Factor>>()](const reference::Rows& rows,
                                                          std::vector<double>& x) {
    const std::size_t n = rows.size();
    std::vector<Factor>& factors = *work;
    factors.resize(n);
    eliminate(rows, x, factors);
    std::array<double, 3> top{-x[n - 2], 0, 0};
    std::array<double, 3> bottom{-x[n - 1], 0, 0};
    for (std::size_t j = 0; j < 5; ++j) {
      for (int k = 0; k < 3; ++k) {
        top[k] += rows[n - 2][j] * factors[(n - 4 + j) % n].y[k];
        bottom[k] += rows[n - 1][j] * factors[(n - 3 + j) % n].y[k];
      }
    }
    const double determinant = top[1] * bottom[2] - top[2] * bottom[1];
    const double s0 = (top[0] * bottom[2] - top[2] * bottom[0]) / determinant;
    const double s1 = (top[1] * bottom[0] - top[0] * bottom[1]) / determinant;
    for (std::size_t i = 0; i < n; ++i)
      x[i] = factors[i].y[0] - factors[i].y[1] * s0 - factors[i].y[2] * s1;
    return determinant != 0;
  };
}

}  // namespace benchmarks
