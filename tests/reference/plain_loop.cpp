#include "tests/reference/plain_loop.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>
#include <tuple>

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
        rule_(text("rule")),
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

  double lower_power(double u, double p) const {
    const double base = odd_ ? std::abs(u) : u;
    return p == 2 ? base : std::pow(base, p - 1);
  }

  /// Twice the mean of a flux from u to v, and its derivative by v. Where the exact integral would
  /// cancel, Gauss's rule takes its place.
  std::pair<double, double> chord_flux(double u, double v, double p) const {
    if (std::abs(u - v) > 0.01 * std::abs(v) + 1e-100) {
      const double flux = lower_power(v, p) * v;
      const double mean = (lower_power(u, p) * u * u - flux * v) / ((p + 1) * (u - v));
      return {2 * mean, 2 * (mean - flux) / (u - v)};
    }
    const double side = std::sqrt(0.15);
    std::pair<double, double> sums;
    for (const auto& [node, weight] :
         {std::pair(0.5 - side, 5 / 9.), {0.5, 8 / 9.}, {0.5 + side, 5 / 9.}}) {
      const double w = u + node * (v - u);
      const double part = weight * lower_power(w, p);
      sums = {sums.first + part * w, sums.second + part * p * node};
    }
    return sums;
  }

  void pad(const Field& v) {
    std::copy(v.begin(), v.end(), padded_.begin() + 2);
    for (const int i : {0, 1}) {
      padded_[i] = v[n_ - 2 + i];
      padded_[n_ + 2 + i] = v[i];
    }
  }

  /// Sets `result` to F v + h G(v), with only the linear terms of G.
  void apply_linear(const Field& v, double h, Field& result) {
    pad(v);
    Five weights{};
    for (int k = 0; k < 5; ++k) weights[k] = mass_[k] + h * linear_[k];
    for (int i = 0; i < n_; ++i) {
      double sum = 0;
      for (int k = 0; k < 5; ++k) sum += weights[k] * padded_[i + k];
      result[i] = sum;
    }
  }

  /// Sets `result` to F v + h G(v), and leaves the slopes of the fluxes behind.
  void apply(const Field& v, double h, Field& result) {
    apply_linear(v, h, result);
    for (int term = 0; term < terms_ && h != 0; ++term) {
      const double p = exponents_[term];
      Field& flux = flux_[term];
      for (int i = 0; i < n_ + 4 && chord_start_.empty(); ++i) {
        const double lower = lower_power(padded_[i], p);
        flux[i] = lower * padded_[i];
        slope_[term][i] = p * lower;
      }
      for (std::size_t i = 0; i < chord_start_.size(); ++i)
        std::tie(flux[i], slope_[term][i]) = chord_flux(chord_start_[i], padded_[i], p);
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
      if (tolerance == 0 && size <= 1e-12 * amplitude && 2 * size > previous) return true;
      previous = size;
    }
    return false;
  }

  bool trapezoidal_step(double dt, Field& v) {
    apply(v, -dt / 2, known_);
    return solve_stage(dt / 2, v);
  }

  bool midpoint_step(double dt, Field& v) {
    start_ = v;
    apply(v, 0, known_);
    if (!solve_stage(dt / 2, v)) return false;
    for (int i = 0; i < n_; ++i) v[i] = 2 * v[i] - start_[i];
    return true;
  }

  bool tr_bdf2_step(double dt, Field& v) {
    constexpr double gamma = 2 - std::numbers::sqrt2;
    start_ = v;
    if (!trapezoidal_step(gamma * dt, v)) return false;
    for (int i = 0; i < n_; ++i)
      start_[i] = (v[i] - (1 - gamma) * (1 - gamma) * start_[i]) / (gamma * (2 - gamma));
    apply(start_, 0, known_);
    return solve_stage((1 - gamma) / (2 - gamma) * dt, v);
  }

  bool avf_step(double dt, Field& v) {
    apply_linear(v, -dt / 2, known_);
    chord_start_ = padded_;
    return solve_stage(dt / 2, v);
  }

  /// A stage's h G(v) is known - F v, which unlike G itself does not magnify what Newton left.
  bool esdirk_step(double dt, Field& v) {
    Field mass(n_);
    std::vector<Field> rates(1, mass);
    apply(v, 0, mass);
    apply(v, dt, rates[0]);
    for (int i = 0; i < n_; ++i) rates[0][i] -= mass[i];
    for (const std::vector<double>& weights : esdirk_table(rule_)) {
      known_ = mass;
      for (std::size_t j = 0; j < rates.size(); ++j) {
        for (int i = 0; i < n_; ++i) known_[i] -= weights[j] * rates[j][i];
      }
      if (!solve_stage(weights.back() * dt, v)) return false;
      Field& rate = rates.emplace_back(n_);
      apply(v, 0, rate);
      for (int i = 0; i < n_; ++i) rate[i] = (known_[i] - rate[i]) / weights.back();
    }
    return true;
  }

  bool take_step(double dt, Field& v) {
    if (rule_ == "trapezoidal") return trapezoidal_step(dt, v);
    if (rule_ == "midpoint") return midpoint_step(dt, v);
    if (rule_ == "tr-bdf2") return tr_bdf2_step(dt, v);
    if (rule_ == "avf") return avf_step(dt, v);
    if (rule_.starts_with("esdirk")) return esdirk_step(dt, v);
    const double w = 1 / (2 - std::cbrt(2.0));
    return midpoint_step(w * dt, v) && midpoint_step((1 - 2 * w) * dt, v) &&
           midpoint_step(w * dt, v);
  }

  bool advance(Field& u, double dt) {
    known_.resize(n_);
    next_ = u;
    if (!take_step(dt, next_)) return false;
    u.swap(next_);
    return true;
  }

  const compacton::Parameters* parameters_;
  const LinearSolver* solve_;
  int n_;
  std::array<double, 2> exponents_;
  int terms_;
  bool odd_;
  std::string rule_;
  Five mass_{0, 0, 1, 0, 0};
  Five linear_{};
  std::array<Five, 2> nonlinear_{};
  Field padded_;
  Field chord_start_;  ///< Padded. If there is one, a flux is twice its mean from there to v.
  std::array<Field, 2> flux_, slope_;
  Rows rows_;
  Field update_, known_, next_, start_;
  std::int64_t iterations_ = 0;
};

}  // namespace

std::vector<std::vector<double>> esdirk_table(const std::string& rule) {
  if (rule == "esdirk47") {
    // As SUNDIALS prints its ARK437L2SA_DIRK_7_3_4.
    return {{0.1235, 0.1235},
            {0.14907768747653863, 0.14907768747653863, 0.1235},
            {0.12483442871739439, 0.12483442871739439, -0.03816885743478878, 0.1235},
            {-0.07303194030218091, -0.07303194030218091, -0.2434356871601467, 0.3409995677645085,
             0.1235},
            {-0.15296500088128806, -0.15296500088128806, 0.07220562047433587, 0.40430630248551713,
             0.4059180788027232, 0.1235},
            {0.0, 0.0, 0.5161107283174237, -0.1460635639385708, 0.23473048589019332,
             0.27172234973095377, 0.1235}};
  }
  constexpr double q = std::numbers::sqrt2;
  const double fifth = (-13796 - 54539 * q) / 125000;
  const double sixth = (1181 - 987 * q) / 13782;
  return {{0.25, 0.25},
          {(1 - q) / 8, (1 - q) / 8, 0.25},
          {(5 - 7 * q) / 64, (5 - 7 * q) / 64, 7 * (1 + q) / 32, 0.25},
          {fifth, fifth, (506605 + 132109 * q) / 437500, 166 * (-97 + 376 * q) / 109375, 0.25},
          {sixth, sixth, 47 * (-267 + 1783 * q) / 273343, -16 * (-22922 + 3525 * q) / 571953,
           -15625 * (97 + 376 * q) / 90749876, 0.25}};
}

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
