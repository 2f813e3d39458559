// The fast solvers do not pivot, so each answer is checked, and LAPACK redoes those that fail.
#include "compacton/solve.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "host/input/limits.hpp"
#include "host/input/refuse.hpp"
#include "host/machine/processor.hpp"
#include "kernels/cpu/cpu_backend.hpp"
#include "kernels/cuda/cuda_backend.hpp"
#include "kernels/lapack/folded_band.hpp"
#include "kernels/partition.hpp"

namespace compacton {
namespace {

constexpr double backward_error_allowed = 1e-14;
constexpr double suspect_growth = 1e8;    // LAPACK takes a closer look.
constexpr double singular_growth = 1e15;  // No digit of the solution would be right.

double max_norm(std::span<const double> values) {
  double largest = 0;
  for (const double value : values) largest = kernels::worse(largest, std::abs(value));
  return largest;
}

/// One system of a batch.
struct OneSystem {
  std::int64_t size;
  std::array<const double*, 5> bands;

  OneSystem(const CyclicSystems& systems, std::size_t index)
      : size(static_cast<std::int64_t>(systems.size)), bands() {
    for (int k = 0; k < 5; ++k) bands[k] = &systems.bands[k][index * systems.size];
  }

  double row_norm(std::int64_t i) const {
    double sum = 0;
    for (const double* band : bands) sum += std::abs(band[i]);
    return sum;
  }

  /// False for NaN too.
  bool is_solved_by(std::span<const double> x, const double* rhs) const {
    const double largest = max_norm(x);
    for (std::int64_t i = 0; i < size; ++i) {
      double residual = -rhs[i];
      for (int k = 0; k < 5; ++k) {
        const std::int64_t j = i + k - 2;
        residual += bands[k][i] * x[j < 0 ? j + size : j >= size ? j - size : j];
      }
      const double allowed = backward_error_allowed * (row_norm(i) * largest + std::abs(rhs[i]));
      if (!(std::abs(residual) <= allowed && std::isfinite(allowed))) return false;
    }
    return true;
  }
};

/// A right-hand side that no matrix is likely to have in its range by accident.
std::vector<double> probe_pattern(std::size_t size) {
  std::mt19937_64 engine(size);
  std::vector<double> pattern(size);
  for (double& value : pattern) value = static_cast<double>(engine() >> 11U) * 0x1p-52 - 1;
  return pattern;
}

SolveStatus solve_pivoted(const OneSystem& system, const double* rhs, std::vector<double> probe,
                          std::span<double> x) {
  kernels::lapack::FoldedBand matrix(system.size);
  for (std::int64_t i = 0; i < system.size; ++i) {
    const double norm = system.row_norm(i);
    if (!std::isfinite(norm) || !std::isfinite(rhs[i])) return SolveStatus::non_finite;
    const int shift = norm > 0 ? -std::ilogb(norm) : 0;  // Scaling by powers of two is exact.
    std::array<double, 5> row{};
    for (int k = 0; k < 5; ++k) row[k] = std::ldexp(system.bands[k][i], shift);
    matrix.add_row(i, row);
    x[i] = std::ldexp(rhs[i], shift);
  }
  if (!matrix.factorise()) return SolveStatus::singular;
  // One step of inverse iteration estimates the inverse's norm, in linear time.
  matrix.solve(probe, kernels::lapack::FoldedBand::Side::transposed);
  const double first_growth = max_norm(probe);
  matrix.solve(probe);
  if (!(max_norm(probe) / first_growth < singular_growth)) return SolveStatus::singular;
  matrix.solve(x);
  return std::isfinite(max_norm(x)) ? SolveStatus::pivoted : SolveStatus::non_finite;
}

void solve_fast(const CyclicSystems& systems, const double* rhs, double* solutions,
                const SolveOptions& options) {
  using kernels::cuda::SolveMethod;
  kernels::SystemBatch batch{static_cast<std::int64_t>(systems.size),
                             static_cast<std::int64_t>(systems.rhs.size() / systems.size),
                             {},
                             rhs};
  for (int k = 0; k < 5; ++k) batch.bands[k] = systems.bands[k].data();
  if (options.solver == Solver::cpu) {
    kernels::cpu::solve_unchecked(batch, solutions, choose_instructions(options.instructions));
  } else {
    kernels::cuda::solve_unchecked(
        batch, solutions, options.device,
        options.solver == Solver::cuda ? SolveMethod::block_per_system : SolveMethod::cusparse);
  }
}

void check_shapes(const CyclicSystems& systems, std::span<const double> solutions) {
  const std::size_t total = systems.rhs.size();
  const auto fits = [total](std::span<const double> array) { return array.size() == total; };
  if (systems.size == 0 || systems.size > limits::points || total % systems.size != 0 ||
      !fits(solutions) || !std::all_of(systems.bands.begin(), systems.bands.end(), fits)) {
    refuse("solve", "the bands, rhs and solutions must have one length, a multiple of size = {}",
           systems.size);
  }
  if (total > 0 && solutions.data() == systems.rhs.data())
    refuse("solve", "solutions must not overwrite rhs");
}

}  // namespace

std::vector<SolveStatus> solve(const CyclicSystems& systems, std::span<double> solutions,
                               const SolveOptions& options) {
  check_shapes(systems, solutions);
  const std::size_t size = systems.size;
  std::vector<SolveStatus> statuses(solutions.size() / size, SolveStatus::solved);
  const std::vector<double> pattern = probe_pattern(size);

  // A singular system can have a small residual. The probe's solution gives it away.
  const bool fast =
      options.solver != Solver::lapack && size >= kernels::fewest_points && !statuses.empty();
  std::vector<double> probes(fast ? solutions.size() : 0);
  std::vector<double> probe_solutions(probes.size());
  if (fast) {
    for (std::size_t index = 0; index < statuses.size(); ++index) {
      const OneSystem system(systems, index);
      for (std::int64_t i = 0; i < system.size; ++i)
        probes[index * size + i] = pattern[i] * system.row_norm(i);
    }
    solve_fast(systems, systems.rhs.data(), solutions.data(), options);
    solve_fast(systems, probes.data(), probe_solutions.data(), options);
  }

  for (std::size_t index = 0; index < statuses.size(); ++index) {
    const OneSystem system(systems, index);
    const std::span<double> x = solutions.subspan(index * size, size);
    const double* rhs = &systems.rhs[index * size];
    if (fast && system.is_solved_by(x, rhs)) {
      const std::span<const double> probed(&probe_solutions[index * size], size);
      if (max_norm(probed) < suspect_growth && system.is_solved_by(probed, &probes[index * size]))
        continue;
    }
    statuses[index] = solve_pivoted(system, rhs, pattern, x);
    if (statuses[index] != SolveStatus::pivoted) std::fill(x.begin(), x.end(), std::nan(""));
  }
  return statuses;
}

}  // namespace compacton
