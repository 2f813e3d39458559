// The passes over the stretches as ordinary functions, one set for each instruction set.
#pragma once

#include <span>
#include "kernels/blocks/program.hpp"
#include "kernels/built_for.hpp"

namespace compacton::kernels::blocks {

/// Where the columns of each store have their row 0, and how far apart they are.
struct Stores {
  std::array<double*, store_count> first{};
  std::array<std::ptrdiff_t, store_count> spacing{};
};

/// An `Instruction` as plain data.
struct PlacedInstruction {
  Operation operation;
  Operand target, a = {}, b = {}, c = {};
  int before = 0, after = 0;
  double number = 0;
  std::span<Weighted> differences = {}, terms = {};
};

using Instructions = std::span<const PlacedInstruction>;

struct Addend {
  const double* values;
  double weight;
};

/// As the stencil of an instruction, on numbers that lie in a row.
struct Sum {
  double number = 0;
  const double* centre = nullptr;
  int differences = 0, terms = 0;  ///< The addends start with the differences.
  std::array<Addend, most_terms> addend;
};

/// One entry of the Jacobian on the rows in hand. The mask of a constant one is zero.
struct EntryRows {
  const double* values;
  std::ptrdiff_t mask;
};

/// The interior of each stretch, whose unknowns are eliminated in order. Each becomes a constant,
/// plus multiples of the `reach` points after it, plus its *spike*: multiples of the `reach` points
/// before the stretch.
struct Interior {
  int fields, reach;
  std::ptrdiff_t rows;
  std::ptrdiff_t column_size;
  /// By unknown. Those before the stretch come first, and stand for themselves.
  double *ahead, *spikes;
  /// By stretch: the row from which on its spikes are zero.
  std::array<std::ptrdiff_t, stretches> spike_rows;
};

struct UpdateNorms {
  double update, amplitude;
};

struct Sweeps {
  /// The entries start at row `first`.
  void (*eliminate)(Interior&, const EntryRows*, const double* residuals, std::ptrdiff_t first,
                    std::ptrdiff_t end);
  /// Takes a row with entries on `count` points of the interior, from `first` on. Leaves its
  /// entries on the points before the interior, then on those after it, and then a constant.
  void (*condense)(const Interior&, const double* entries, std::ptrdiff_t first, int count,
                   double* condensed);
  /// Fills in the interior, between the points that the update already has.
  void (*substitute)(const Interior&, double* update);
};

struct Passes {
  void (*run)(Instructions, const Stores&, std::ptrdiff_t first, std::ptrdiff_t end);
  void (*sum)(const Sum&, double* target, std::ptrdiff_t count);
  /// In size, to a millionth. NaN if a number is not finite.
  double (*largest)(const double* values, std::ptrdiff_t count);
  /// target = values + weight update, rounded to the grid of `negligible`.
  UpdateNorms (*advance)(const double* values, const double* update, double weight,
                         double negligible, double* target, std::ptrdiff_t count);
  Sweeps (*sweeps_for)(int fields, int reach);
};

extern const Passes portable_passes;
extern const Passes avx2_passes;
extern const Passes avx512_passes;

inline const Passes& passes_for(InstructionSet instructions) {
  return built_for<portable_passes, avx2_passes, avx512_passes>(instructions);
}

}  // namespace compacton::kernels::blocks
