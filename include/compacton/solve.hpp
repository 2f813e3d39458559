// The batched cyclic pentadiagonal solve, for any matrices.
#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "compacton/hardware.hpp"

namespace compacton {

/// Row i of system s is at `s * size + i`, and `bands[k]` multiplies x[(i + k - 2) mod size].
struct CyclicSystems {
  std::size_t size = 0;
  std::array<std::span<const double>, 5> bands;
  std::span<const double> rhs;
};

enum class SolveStatus {
  solved,
  pivoted,    ///< Solved, by LAPACK, because the fast answer failed its check.
  singular,   ///< To working precision. The solution is NaN.
  non_finite  ///< The input or the solution holds NaN or infinity. The solution is NaN.
};

enum class Solver { cpu, cuda, cusparse, lapack };

struct SolveOptions {
  Solver solver = Solver::cpu;
  std::optional<InstructionSet> instructions;
  int device = 0;
};

/// Fills `solutions`, laid out like `rhs`, and returns one status per system.
std::vector<SolveStatus> solve(const CyclicSystems& systems, std::span<double> solutions,
                               const SolveOptions& options = {});

struct OnDevice {
  void* stream = nullptr;  ///< A `cudaStream_t` of that device.
  int device = 0;
};

/// The same, where all the spans are in the device's memory. The work follows what is already in
/// the stream, and is done when the call returns.
std::vector<SolveStatus> solve_on_device(const CyclicSystems& systems, std::span<double> solutions,
                                         OnDevice where = {});

/// Systems that are factored once, and solved many times. One thread may use it at a time.
class FactoredSystems {
 public:
  /// The bands are copied, and `rhs` is not read. cuSPARSE keeps no factors, and is refused.
  explicit FactoredSystems(const CyclicSystems& systems, const SolveOptions& options = {});
  FactoredSystems(FactoredSystems&& other) noexcept;
  FactoredSystems& operator=(FactoredSystems&& other) noexcept;
  ~FactoredSystems();

  /// Takes other matrices, in the same memory if it can.
  void refactor(const CyclicSystems& systems);

  /// Checked like the function `solve`.
  std::vector<SolveStatus> solve(std::span<const double> rhs, std::span<double> solutions);
  /// Faster, since it trusts factors that solved a random right-hand side when they were made.
  /// A system that is singular or not finite gives NaN.
  void solve_unchecked(std::span<const double> rhs, std::span<double> solutions);

 private:
  struct Contents;
  std::unique_ptr<Contents> contents_;
};

}  // namespace compacton
