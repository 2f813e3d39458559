// Three problems written plainly on LAPACK, with the engine's scheme, trapezoidal rule, guess and
// test of convergence. It shares no code with the engine.
//
//   system_peer lapack|LIBRARY:SYMBOL kawahara|schrodinger|manakov LENGTH DT STEPS TOLERANCE
//
// It reads the state as doubles, point by point. It writes the last state, its count of Newton
// iterations, and the CPU seconds of its time loop.
#include <dlfcn.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <ctime>
#include <stdexcept>
#include <string>
#include <vector>

#include "kernels/cpu/float_mode.hpp"
#include "tests/reference/plain_loop.hpp"
#include "tools/benchmarks/raw_numbers.hpp"

extern "C" reference::Dgbsv dgbsv_;  // NOLINT(readability-identifier-naming)

namespace {

using State = std::vector<double>;

// Each problem is F u_t + L (C u) + N g(u) = 0. F, L and N are stencils, and C couples the fields.

/// u_t + (u^2/2)_x + u_xxx - u_5x = 0, in scheme 866.
struct Kawahara {
  static constexpr int fields = 1;
  static constexpr int reach = 3;
  std::array<double, 7> mass{1, 120, 1191, 2416, 1191, 120, 1};
  std::array<double, 7> linear{};
  std::array<double, 7> nonlinear{-1, -56, -245, 0, 245, 56, 1};

  explicit Kawahara(double dx) {
    const std::array<double, 7> third{-1, -8, 19, 0, -19, 8, 1};
    const std::array<double, 7> fifth{-1, 4, -5, 0, 5, -4, 1};
    for (int k = 0; k < 7; ++k) {
      mass[k] /= 5040;
      nonlinear[k] /= 720 * dx;
      linear[k] = third[k] / (24 * std::pow(dx, 3)) - fifth[k] / (2 * std::pow(dx, 5));
    }
  }
  static constexpr double coupling(int /*e*/, int /*f*/) { return 1; }
  static void evaluate(const double* u, double* g, double* slopes) {
    g[0] = u[0] * u[0] / 2;
    slopes[0] = u[0];
  }
};

/// i u_t + u_xx + (the sum of all |u|^2) u = 0 for each complex field, in scheme 644.
template <int ComplexFields>
struct Schrodinger {
  static constexpr int fields = 2 * ComplexFields;
  static constexpr int reach = 2;
  std::array<double, 5> mass{1, 26, 66, 26, 1};
  std::array<double, 5> linear{1, 2, -6, 2, 1};
  std::array<double, 5> nonlinear{};

  explicit Schrodinger(double dx) {
    for (int k = 0; k < 5; ++k) {
      nonlinear[k] = mass[k] /= 120;
      linear[k] /= 6 * dx * dx;
    }
  }
  static constexpr double coupling(int e, int f) { return f != (e ^ 1) ? 0 : e % 2 == 0 ? 1 : -1; }
  static void evaluate(const double* u, double* g, double* slopes) {
    double density = 0;
    for (int f = 0; f < fields; ++f) density += u[f] * u[f];
    for (int e = 0; e < fields; ++e) {
      const double turned = coupling(e, e ^ 1) * u[e ^ 1];
      g[e] = density * turned;
      for (int f = 0; f < fields; ++f)
        slopes[e * fields + f] = 2 * u[f] * turned + density * coupling(e, f);
    }
  }
};

template <class Problem>
class Loop {
  static constexpr int fields = Problem::fields;
  static constexpr int reach = Problem::reach;
  /// Folding whole points gives a narrower band than folding the unknowns.
  static constexpr int side = (2 * reach + 1) * fields - 1;
  static constexpr int height = 3 * side + 1;

 public:
  Loop(reference::Dgbsv* dgbsv, int size, double length, double dt, double tolerance)
      : dgbsv_(dgbsv),
        size_(size),
        points_(size / fields),
        problem_(length / points_),
        h_(dt / 2),
        tolerance_(tolerance),
        padded_(size + 2 * reach * fields),
        g_(padded_.size()),
        slopes_(padded_.size() * fields),
        mass_(size),
        flux_(size),
        known_(size),
        update_(size),
        band_(std::size_t{height} * size),
        pivots_(size) {
    for (int i = -reach; i < points_ + reach; ++i) {
      const int m = (i + points_) % points_;
      folded_.push_back(fields * (2 * m < points_ ? 2 * m : 2 * (points_ - 1 - m) + 1));
    }
  }

  /// Returns the count of iterations. The guess is the polynomial through up to four states.
  double run(State& u, int steps) {
    constexpr std::array<std::array<double, 3>, 4> guesses{{{}, {-1}, {-3, 1}, {-6, 4, -1}}};
    std::array<State, 3> earlier{u, u, u};
    double iterations = 0;
    evaluate(u);
    for (int step = 0; step < steps; ++step) {
      const std::array<double, 3>& weight = guesses[std::min(step, 3)];
      State& v = earlier[2];
      for (int m = 0; m < size_; ++m) {
        known_[m] = mass_[m] - h_ * flux_[m];
        v[m] = u[m] + weight[0] * (earlier[0][m] - u[m]) + weight[1] * (earlier[1][m] - u[m]) +
               weight[2] * (v[m] - u[m]);
      }
      iterations += solve_stage(v);
      u.swap(v);
      std::ranges::rotate(earlier, earlier.begin() + 2);
    }
    return iterations;
  }

 private:
  /// Returns the largest residual.
  double evaluate(const State& v) {
    constexpr int margin = reach * fields;
    std::copy_n(v.end() - margin, margin, padded_.begin());
    std::copy_n(v.begin(), margin, std::ranges::copy(v, padded_.begin() + margin).out);
    for (std::size_t m = 0; m < padded_.size(); m += fields)
      Problem::evaluate(&padded_[m], &g_[m], &slopes_[m * fields]);
    const Problem problem = problem_;
    for (int m = 0; m < size_; m += fields) {
      for (int e = 0; e < fields; ++e) {
        const int other = fields == 1 ? e : e ^ 1;
        double mass = 0;
        double flux = 0;
        for (int k = 0; k <= 2 * reach; ++k) {
          const int at = m + k * fields;
          mass += problem.mass[k] * padded_[at + e];
          flux += problem.linear[k] * Problem::coupling(e, other) * padded_[at + other] +
                  problem.nonlinear[k] * g_[at + e];
        }
        mass_[m + e] = mass;
        flux_[m + e] = flux;
      }
    }
    double largest = 0;
    for (int m = 0; m < size_; ++m)
      largest = std::max(largest, std::abs(mass_[m] + h_ * flux_[m] - known_[m]));
    return largest;
  }

  void solve_for_update() {
    std::ranges::fill(band_, 0.0);
    for (int i = 0; i < points_; ++i) {
      const int row = folded_[i + reach];
      for (int k = 0; k <= 2 * reach; ++k) {
        for (int f = 0; f < fields; ++f) {
          double* column = &band_[(folded_[i + k] + f) * (height - 1) + 2 * side + row];
          for (int e = 0; e < fields; ++e)
            column[e] = (e == f ? problem_.mass[k] : 0) +
                        h_ * (problem_.linear[k] * Problem::coupling(e, f) +
                              problem_.nonlinear[k] * slopes_[((i + k) * fields + e) * fields + f]);
        }
      }
      for (int m = i * fields; m < (i + 1) * fields; ++m)
        update_[row + m - i * fields] = mass_[m] + h_ * flux_[m] - known_[m];
    }
    const int one = 1;
    int info = 0;
    dgbsv_(&size_, &side, &side, &one, band_.data(), &height, pivots_.data(), update_.data(),
           &size_, &info);
    if (info != 0) throw std::runtime_error("a matrix is singular");
  }

  int solve_stage(State& v) {
    constexpr double inverse_mass_norm = 20;
    double before = evaluate(v);
    double previous = 0;
    for (int iteration = 1; iteration <= 25; ++iteration) {
      solve_for_update();
      double update = 0;
      double amplitude = 0;
      for (int i = 0; i < points_; ++i) {
        for (int f = 0; f < fields; ++f) {
          const double change = update_[folded_[i + reach] + f];
          update = std::max(update, std::abs(change));
          amplitude = std::max(amplitude, std::abs(v[i * fields + f] -= change));
        }
      }
      const double residual = evaluate(v);
      const double allowed = tolerance_ * amplitude;
      if ((residual * inverse_mass_norm <= allowed && residual * update <= allowed * before) ||
          update <= allowed || update * update <= allowed * (previous - update))
        return iteration;
      before = residual;
      previous = update;
    }
    throw std::runtime_error("Newton's method failed");
  }

  reference::Dgbsv* dgbsv_;
  int size_, points_;
  Problem problem_;
  double h_, tolerance_;
  State padded_, g_, slopes_, mass_, flux_, known_, update_, band_;
  std::vector<int> pivots_;
  std::vector<int> folded_;  ///< The first row of each padded point.
};

reference::Dgbsv* routine_named(const std::string& name) {
  if (name == "lapack") return dgbsv_;
  const std::size_t colon = name.rfind(':');
  void* library = dlopen(name.substr(0, colon).c_str(), RTLD_NOW | RTLD_DEEPBIND);
  void* routine = library != nullptr ? dlsym(library, name.substr(colon + 1).c_str()) : nullptr;
  if (routine == nullptr) throw std::runtime_error(dlerror());
  return reinterpret_cast<reference::Dgbsv*>(routine);
}

template <class Problem>
void time_loop(const std::vector<std::string>& arguments) {
  State u = benchmarks::read_numbers();
  Loop<Problem> loop(routine_named(arguments.at(0)), static_cast<int>(u.size()),
                     std::stod(arguments.at(2)), std::stod(arguments.at(3)),
                     std::stod(arguments.at(5)));
  const compacton::kernels::cpu::FlushDenormals mode;
  const std::clock_t start = std::clock();
  const double iterations = loop.run(u, std::stoi(arguments.at(4)));
  u.insert(u.end(), {iterations, static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC});
  benchmarks::write_numbers(u);
}

}  // namespace

int main(int count, char** words) {
  try {
    const std::vector<std::string> arguments(words + 1, words + count);
    if (arguments.at(1) == "kawahara") {
      time_loop<Kawahara>(arguments);
    } else if (arguments.at(1) == "schrodinger") {
      time_loop<Schrodinger<1>>(arguments);
    } else if (arguments.at(1) == "manakov") {
      time_loop<Schrodinger<2>>(arguments);
    } else {
      throw std::runtime_error("no problem is called " + arguments[1]);
    }
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 1;
  }
}
