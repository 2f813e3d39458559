#include "tests/reference/plain_loop.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>

extern "C" reference::Dgbsv dgbsv_;  // NOLINT(readability-identifier-naming)

namespace reference {
namespace {

using Five = std::array<double, 5>;
using Field = std::vector<double>;

class Loop {
 public:
  Loop(const compacton::Parameters& parameters, const LinearSolver& solve)
      : parameters_(&parameters),
        solve_(&solve),
        n_(static_cast<int>(number("points"))),
        exponents_{number("p"), number("l")},
        terms_(number("p") == number("l") ? 1 : 2),
        odd_(text("flux") == "odd"),
        padded_(n_ + 4),
        flux_{padded_, padded_},
        slope_{padded_, padded_},
        rows_(n_),
        update_(n_) {
    const double dx = number("length") / n_;
    Five first{-1 / 24., -10 / 24., 0, 10 / 24., 1 / 24.};
    Five second{1 / 6., 2 / 6., -1, 2 / 6., 1 / 6.};
    if (text("scheme") == "fd2") {
      first = {0, -0.5, 0, 0.5, 0};
      second = {0, 1, -2, 1, 0};
    } else if (text("scheme") == "fd4") {
      first = {1 / 12., -8 / 12., 0, 8 / 12., -1 / 12.};
      second = {-1 / 12., 16 / 12., -30 / 12., 16 / 12., -1 / 12.};
    } else {
      const double tau = number("tau");
      mass_ = {1, tau - 4, 2 * tau + 6, tau - 4, 1};
      for (double& weight : mass_) weight /= 4 * tau;
    }
    const Five third{-0.5, 1, 0, -1, 0.5};
    const Five fourth{1, -4, 6, -4, 1};
    for (int k = 0; k < 5; ++k) {
      linear_[k] = number("mu") * fourth[k] / std::pow(dx, 4) -
                   number("nu") * second[k] / (dx * dx) - number("c0") * first[k] / dx;
      nonlinear_[0][k] = number("b") * third[k] / std::pow(dx, 3);
      nonlinear_[terms_ - 1][k] += number("a") * first[k] / dx;
    }
  }

  Outcome run(Field u) {
    const double dt = number("dt");
    const double t_end = number("t_end");
    const auto steps = static_cast<std::int64_t>(std::ceil(t_end / dt - 1e-6));
    std::int64_t step = 0;
    while (step < steps && advance(u, std::min(dt, t_end - static_cast<double>(step) * dt))) ++step;
    return {std::move(u), step, iterations_};
  }

 private:
  double number(const char* key) const { return std::get<double>(*find_value(*parameters_, key)); }
  std::string text(const char* key) const {
    return std::get<std::string>(*find_value(*parameters_, key));
  }

  /// Sets `result` to F v + h G(v), and leaves the slopes of the fluxes behind.
  void apply(const Field& v, double h, Field& result) {
    std::copy(v.begin(), v.end(), padded_.begin() + 2);
    for (const int i : {0, 1}) {
      padded_[i] = v[n_ - 2 + i];
      padded_[n_ + 2 + i] = v[i];
    }
    Five weights{};
    for (int k = 0; k < 5; ++k) weights[k] = mass_[k] + h * linear_[k];
    for (int i = 0; i < n_; ++i) {
      double sum = 0;
      for (int k = 0; k < 5; ++k) sum += weights[k] * padded_[i + k];
      result[i] = sum;
    }
    for (int term = 0; term < terms_ && h != 0; ++term) {
      const double p = exponents_[term];
      Field& flux = flux_[term];
      for (int i = 0; i < n_ + 4; ++i) {
        const double base = odd_ ? std::abs(padded_[i]) : padded_[i];
        const double lower_power = p == 2 ? base : std::pow(base, p - 1);
        flux[i] = lower_power * padded_[i];
        slope_[term][i] = p * lower_power;
      }
      const double near = h * nonlinear_[term][3];
      const double far = h * nonlinear_[term][4];
      for (int i = 0; i < n_; ++i)
        result[i] += near * (flux[i + 3] - flux[i + 1]) + far * (flux[i + 4] - flux[i]);
    }
  }

  void assemble(double h) {
    for (int i = 0; i < n_; ++i) {
      for (int k = 0; k < 5; ++k) {
        const double second_term = terms_ == 2 ? nonlinear_[1][k] * slope_[1][i + k] : 0;
        rows_[i][k] =
            mass_[k] + h * (linear_[k] + nonlinear_[0][k] * slope_[0][i + k] + second_term);
      }
    }
  }

  /// Solves F v + h G(v) = known. The error left is estimated from how fast the updates shrink.
  bool solve_stage(double h, Field& v) {
    const double tolerance = number("newton.tolerance");
    double previous = 0;
    for (auto left = static_cast<int>(number("newton.max_iterations")); left > 0; --left) {
      ++iterations_;
      apply(v, h, update_);
      for (int i = 0; i < n_; ++i) update_[i] -= known_[i];
      assemble(h);
      if (!(*solve_)(rows_, update_)) return false;
      double size = 0;
      double amplitude = 0;
      for (int i = 0; i < n_; ++i) {
        v[i] -= update_[i];
        size = std::abs(update_[i]) <= size ? size : std::abs(update_[i]);
        amplitude = std::max(amplitude, std::abs(v[i]));
      }
      const double allowed = tolerance * amplitude;
      if (size <= allowed || size * size <= allowed * (previous - size)) return true;
      previous = size;
    }
    return false;
  }

  bool advance(Field& u, double dt) {
    constexpr double gamma = 2 - std::numbers::sqrt2;
    const std::string rule = text("rule");
    const double h = rule == "tr-bdf2" ? gamma * dt / 2 : dt / 2;
    known_.resize(n_);
    apply(u, rule == "midpoint" ? 0 : -h, known_);
    next_ = u;
    if (!solve_stage(h, next_)) return false;
    if (rule == "midpoint") {
      for (int i = 0; i < n_; ++i) next_[i] = 2 * next_[i] - u[i];
    } else if (rule == "tr-bdf2") {
      Field base(n_);
      for (int i = 0; i < n_; ++i)
        base[i] = (next_[i] - (1 - gamma) * (1 - gamma) * u[i]) / (gamma * (2 - gamma));
      apply(base, 0, known_);
      if (!solve_stage((1 - gamma) / (2 - gamma) * dt, next_)) return false;
    }
    u.swap(next_);
    return true;
  }

  const compacton::Parameters* parameters_;
  const LinearSolver* solve_;
  int n_;
  std::array<double, 2> exponents_;
  int terms_;
  bool odd_;
  Five mass_{0, 0, 1, 0, 0};
  Five linear_{};
  std::array<Five, 2> nonlinear_{};
  Field padded_;
  std::array<Field, 2> flux_, slope_;
  Rows rows_;
  Field update_, known_, next_;
  std::int64_t iterations_ = 0;
};

}  // namespace

LinearSolver lapack_solver(Dgbsv* dgbsv) {
  struct Work {
    Field band, folded;
    std::vector<int> pivots;
  };
  return [routine = dgbsv != nullptr ? dgbsv : dgbsv_, work = std::make_shared<Work>()](
             const Rows& rows, Field& x) {
    const int n = static_cast<int>(rows.size());
    const int side = 4;
    const int height = 3 * side + 1;
    const int one = 1;
    const auto fold = [n](int i) -> std::size_t {
      while (i < 0 || i >= n) i += i < 0 ? n : -n;
      return 2 * i < n ? 2 * i : 2 * (n - 1 - i) + 1;
    };
    work->band.assign(rows.size() * height, 0);
    work->folded.resize(n);
    work->pivots.resize(n);
    for (int i = 0; i < n; ++i) {
      const std::size_t row = fold(i);
      for (int k = 0; k < 5; ++k)
        work->band[fold(i + k - 2) * (height - 1) + side + side + row] += rows[i][k];
      work->folded[row] = x[i];
    }
    int info = 0;
    routine(&n, &side, &side, &one, work->band.data(), &height, work->pivots.data(),
            work->folded.data(), &n, &info);
    for (int i = 0; i < n; ++i) x[i] = work->folded[fold(i)];
    return info == 0;
  };
}

Outcome integrate(const compacton::Parameters& parameters, std::vector<double> u,
                  const LinearSolver& solve) {
  return Loop(parameters, solve).run(std::move(u));
}

}  // namespace reference
