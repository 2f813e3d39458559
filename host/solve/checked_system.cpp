#include "host/solve/checked_system.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "host/input/limits.hpp"
#include "host/input/refuse.hpp"
#include "kernels/lane.hpp"
#include "kernels/solve_checks.hpp"

namespace compacton {
namespace {

constexpr double singular_growth = 1e15;  // No digit of the solution would be right.

double max_norm(std::span<const double> values) {
  double largest = 0;
  for (const double value : values) largest = kernels::worse(largest, std::abs(value));
  return largest;
}

std::vector<double> probe_pattern(std::size_t size) {
  std::mt19937_64 engine(size);
  std::vector<double> pattern(size);
  for (double& value : pattern) value = static_cast<double>(engine() >> 11U) * 0x1p-52 - 1;
  return pattern;
}

[[noreturn]] void refuse_lengths(const std::string& wanted) {
  refuse("solve", "the bands, rhs and solutions must have one length, {}", wanted);
}

}  // namespace

void check_shapes(const CyclicSystems& systems, std::size_t length) {
  const auto fits = [length](std::span<const double> array) { return array.size() == length; };
  if (systems.size == 0 || systems.size > limits::points || length % systems.size != 0 ||
      !std::all_of(systems.bands.begin(), systems.bands.end(), fits))
    refuse_lengths(fmt::format("a multiple of size = {}", systems.size));
}

void check_answers(std::size_t length, std::span<const double> rhs,
                   std::span<const double> solutions) {
  if (rhs.size() != length || solutions.size() != length)
    refuse_lengths(fmt::format("here {}", length));
  if (length > 0 && solutions.data() == rhs.data())
    refuse("solve", "solutions must not overwrite rhs");
}

kernels::SystemBatch batch_of(const CyclicSystems& systems, const double* rhs) {
  kernels::SystemBatch batch{static_cast<std::int64_t>(systems.size),
                             static_cast<std::int64_t>(systems.bands[0].size() / systems.size),
                             {},
                             rhs};
  for (int k = 0; k < 5; ++k) batch.bands[k] = systems.bands[k].data();
  return batch;
}

OneSystem::OneSystem(const CyclicSystems& systems, std::size_t index)
    : size(static_cast<std::int64_t>(systems.size)), bands() {
  for (int k = 0; k < 5; ++k) bands[k] = &systems.bands[k][index * systems.size];
}

double OneSystem::row_norm(std::int64_t i) const {
  return kernels::row_norm(bands, i);
}

bool OneSystem::is_solved_by(std::span<const double> x, const double* rhs) const {
  const double largest = max_norm(x);
  for (std::int64_t i = 0; i < size; ++i) {
    if (!kernels::row_is_solved(bands, 0, size, i, x.data(), rhs, largest)) return false;
  }
  return true;
}

bool OneSystem::passes_probe(std::span<const double> x, const double* probe) const {
  return max_norm(x) < kernels::suspect_growth && is_solved_by(x, probe);
}

std::vector<double> probes_for(const CyclicSystems& systems) {
  // Seeding the generator costs more than a small solve.
  thread_local std::vector<double> pattern;
  if (pattern.size() != systems.size) pattern = probe_pattern(systems.size);
  std::vector<double> probes(systems.bands[0].size());
  for (std::size_t index = 0; index < probes.size() / systems.size; ++index) {
    const OneSystem system(systems, index);
    for (std::int64_t i = 0; i < system.size; ++i)
      probes[index * systems.size + i] = pattern[i] * system.row_norm(i);
  }
  return probes;
}

PivotedSystem::PivotedSystem(const OneSystem& system)
    : matrix_(system.size), shifts_(system.size), status_(factorise(system)) {}

SolveStatus PivotedSystem::factorise(const OneSystem& system) {
  for (std::int64_t i = 0; i < system.size; ++i) {
    const double norm = system.row_norm(i);
    if (!std::isfinite(norm)) return SolveStatus::non_finite;
    shifts_[i] = norm > 0 ? -std::ilogb(norm) : 0;
    std::array<double, 5> row{};
    for (int k = 0; k < 5; ++k) row[k] = std::ldexp(system.bands[k][i], shifts_[i]);
    matrix_.add_row(i, row);
  }
  if (!matrix_.factorise()) return SolveStatus::singular;
  // One step of inverse iteration estimates the inverse's norm, in linear time.
  std::vector<double> probe = probe_pattern(system.size);
  matrix_.solve(probe, kernels::lapack::FoldedBand::Side::transposed);
  const double first_growth = max_norm(probe);
  matrix_.solve(probe);
  return max_norm(probe) / first_growth < singular_growth ? SolveStatus::pivoted
                                                          : SolveStatus::singular;
}

SolveStatus PivotedSystem::solve(const double* rhs, std::span<double> x) {
  SolveStatus status = std::isfinite(max_norm({rhs, x.size()})) ? status_ : SolveStatus::non_finite;
  if (status == SolveStatus::pivoted) {
    for (std::size_t i = 0; i < x.size(); ++i) x[i] = std::ldexp(rhs[i], shifts_[i]);
    matrix_.solve(x);
    if (!std::isfinite(max_norm(x))) status = SolveStatus::non_finite;
  }
  if (status != SolveStatus::pivoted) std::fill(x.begin(), x.end(), std::nan(""));
  return status;
}

}  // namespace compacton
