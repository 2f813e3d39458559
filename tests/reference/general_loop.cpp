#include "tests/reference/general_loop.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "tests/reference/plain_loop.hpp"

namespace reference {
namespace {

using Real = long double;
using Window = std::array<Real, 5>;
using State = std::vector<double>;
using Butcher = std::vector<std::vector<double>>;

Real dot(const Window& weights, const Window& values) {
  Real sum = 0;
  for (int k = 0; k < 5; ++k) sum += weights[k] * values[k];
  return sum;
}

/// One row of M du/dt + G(u) = 0.
class GridRow {
 public:
  explicit GridRow(const compacton::Parameters& parameters)
      : parameters_(&parameters), dx_(number("length") / number("points")) {
    const Real tau = number("tau", 1);
    mass_ = {1 / (4 * tau), (tau - 4) / (4 * tau), (tau + 3) / (2 * tau), (tau - 4) / (4 * tau),
             1 / (4 * tau)};
    if (text("scheme") == "822") {
      mass_ = {1 / 70.L, 16 / 70.L, 36 / 70.L, 16 / 70.L, 1 / 70.L};
      first_ = {-5 / 84.L, -32 / 84.L, 0, 32 / 84.L, 5 / 84.L};
    }
    if (text("scheme") == "fd2") {
      mass_ = {0, 0, 1, 0, 0};
      first_ = {0, -0.5, 0, 0.5, 0};
      second_ = {0, 1, -2, 1, 0};
    }
  }

  double number(const char* key, double fallback = 0) const {
    const compacton::Value* value = find_value(*parameters_, key);
    return value != nullptr ? std::get<double>(*value) : fallback;
  }

  std::string text(const char* key) const {
    const compacton::Value* value = find_value(*parameters_, key);
    return value != nullptr ? std::get<std::string>(*value) : "";
  }

  Real mass(const Window& v) const {
    return dot(mass_, v) - kappa_ * dot(second_, v) / (dx_ * dx_);
  }

  /// The mean of G along the chord from u to v, which is G(v) if they are the same.
  Real mean_rate(const Window& u, const Window& v) const {
    Window middle{};
    Window convection{};
    Window dispersion{};
    for (int k = 0; k < 5; ++k) {
      middle[k] = (u[k] + v[k]) / 2;
      convection[k] =
          a_ * mean_flux(u[k], v[k], l_) + a2_ * mean_flux(u[k], v[k], l2_) - c0_ * middle[k];
      dispersion[k] = b_ * mean_flux(u[k], v[k], p_);
    }
    Real sum = dot(first_, convection) / dx_ +
               dot({-0.5, 1, 0, -1, 0.5}, dispersion) / (dx_ * dx_ * dx_) +
               mu_ * dot({1, -4, 6, -4, 1}, middle) / std::pow(dx_, 4) -
               nu_ * dot(second_, middle) / (dx_ * dx_) + damping_ * dot(mass_, middle);
    if (is_lagrangian_) sum -= (gradient(v, 3) - gradient(v, 1)) / (2 * dx_);
    return sum;
  }

 private:
  Real even_power(Real u, Real exponent) const {
    return std::pow(is_odd_ ? std::abs(u) : u, exponent);
  }
  Real flux(Real u, Real p) const { return even_power(u, p - 1) * u; }

  Real mean_flux(Real u, Real v, Real p) const {
    if (u == v) return flux(v, p);
    if (std::abs(u - v) < 1e-3L * std::abs(v))
      return (flux(u, p) + 4 * flux((u + v) / 2, p) + flux(v, p)) / 6;
    return (flux(v, p) * v - flux(u, p) * u) / ((p + 1) * (v - u));
  }

  Real gradient(const Window& u, int j) const {
    const auto cell = [&](int left) {
      const Real sigma = (u[left + 1] - u[left]) / dx_;
      const Real q = (flux(u[left + 1], s_ + 1) - flux(u[left], s_ + 1)) / ((s_ + 1) * dx_);
      return q * std::pow(sigma, m_ - 2) +
             even_power(u[j], s_) * std::pow(sigma, m_ - 1) / (m_ - 1);
    };
    return -alpha_ * (cell(j) - cell(j - 1)) / dx_;
  }

  const compacton::Parameters* parameters_;
  Real dx_;
  bool is_lagrangian_ = text("equation") == "lagrangian";
  bool is_odd_ = text("flux") == "odd";
  Real p_ = number("p", 1), b_ = number("b"), l_ = number("l", number("r") - 1),
       a_ = number("a", 1 / static_cast<double>(l_));
  Real a2_ = number("a2"), l2_ = number("l2", 3), c0_ = number("c0"), mu_ = number("mu"),
       nu_ = number("nu");
  Real kappa_ = number("kappa"), damping_ = number("damping"), s_ = number("s"), m_ = number("m"),
       alpha_ = number("alpha");
  Window mass_{};
  Window first_{-1 / 24.L, -10 / 24.L, 0, 10 / 24.L, 1 / 24.L};
  Window second_{1 / 6.L, 2 / 6.L, -1, 2 / 6.L, 1 / 6.L};
};

Window window_at(const State& u, std::size_t i) {
  Window window{};
  for (std::size_t k = 0; k < 5; ++k) window[k] = u[(i + k + u.size() - 2) % u.size()];
  return window;
}

/// Finds the root of `residual(i, window)`, starting from v.
template <class Residual>
bool find_root(State& v, Residual residual) {
  const LinearSolver solve = lapack_solver();
  Rows rows(v.size());
  State update(v.size());
  for (int iteration = 0; iteration < 40; ++iteration) {
    for (std::size_t i = 0; i < v.size(); ++i) {
      const Real here = residual(i, window_at(v, i));
      update[i] = static_cast<double>(here);
      for (int k = 0; k < 5; ++k) {
        Window moved = window_at(v, i);
        moved[k] += 1e-8L;
        rows[i][k] = static_cast<double>((residual(i, moved) - here) / 1e-8L);
      }
    }
    if (!solve(rows, update)) return false;
    double largest = 0;
    for (std::size_t i = 0; i < v.size(); ++i) {
      v[i] -= update[i];
      largest = std::max(largest, std::abs(update[i]));
    }
    if (largest < 1e-12) return true;
  }
  return false;
}

Butcher butcher_table(const std::string& rule) {
  constexpr double q = std::numbers::sqrt2;
  if (rule == "trapezoidal") return {{0.5, 0.5}};
  if (rule == "tr-bdf2") return {{1 - q / 2, 1 - q / 2}, {q / 4, q / 4, 1 - q / 2}};
  return esdirk_table(rule);
}

bool runge_kutta_step(const GridRow& row, const Butcher& table, double dt, State& u) {
  std::vector<std::vector<Real>> rates;
  State v = u;
  for (const std::vector<double>& weights : table) {
    rates.emplace_back();
    for (std::size_t i = 0; i < v.size(); ++i)
      rates.back().push_back(row.mean_rate(window_at(v, i), window_at(v, i)));
    const auto residual = [&](std::size_t i, const Window& w) {
      Real rate = weights.back() * row.mean_rate(w, w);
      for (std::size_t j = 0; j < rates.size(); ++j) rate += weights[j] * rates[j][i];
      return row.mass(w) - row.mass(window_at(u, i)) + dt * rate;
    };
    if (!find_root(v, residual)) return false;
  }
  u = v;
  return true;
}

/// The midpoint rule, or the average vector field rule.
bool chord_step(const GridRow& row, bool averages, double dt, State& u) {
  const State old = u;
  return find_root(u, [&](std::size_t i, const Window& w) {
    const Window before = window_at(old, i);
    Window middle{};
    for (int k = 0; k < 5; ++k) middle[k] = (before[k] + w[k]) / 2;
    return row.mass(w) - row.mass(before) +
           dt * (averages ? row.mean_rate(before, w) : row.mean_rate(middle, middle));
  });
}

bool general_step(const GridRow& row, const std::string& rule, double dt, State& u) {
  if (rule == "midpoint" || rule == "avf") return chord_step(row, rule == "avf", dt, u);
  if (rule != "midpoint4") return runge_kutta_step(row, butcher_table(rule), dt, u);
  const double w = 1 / (2 - std::cbrt(2.0));
  return chord_step(row, false, w * dt, u) && chord_step(row, false, (1 - 2 * w) * dt, u) &&
         chord_step(row, false, w * dt, u);
}

}  // namespace

std::vector<double> integrate_generally(const compacton::Parameters& parameters,
                                        std::vector<double> u) {
  const GridRow row(parameters);
  const double dt = row.number("dt");
  for (double left = row.number("t_end"); left > 1e-6 * dt;) {
    if (!general_step(row, row.text("rule"), std::min(dt, left), u)) return {};
    left -= dt;
  }
  return u;
}

}  // namespace reference
