// A program and its columns in an arena, as plain data.
#pragma once

#include <span>

#include "kernels/blocks/arena.hpp"
#include "kernels/blocks/passes.hpp"

namespace compacton::kernels::blocks {

/// Some code, and the columns that it keeps for itself.
struct Workspace {
  Workspace() = default;
  /// Each column has `margin` rows before its row 0. The fixed ones are left to the caller.
  Workspace(const Code& code, std::ptrdiff_t column_size, int margin, int results, int more_scratch,
            Arena& arena);

  constexpr double* column(Store store, int index) const {
    const int kind = static_cast<int>(store);
    return stores.first[kind] + index * stores.spacing[kind];
  }
  constexpr void point_to(Store store, const double* first, std::ptrdiff_t spacing) {
    stores.first[static_cast<int>(store)] = const_cast<double*>(first);
    stores.spacing[static_cast<int>(store)] = spacing;
  }

  Stores stores;
  Instructions each_stage, residuals, slopes;
};

/// As `EndRows`, which explains them.
struct PlacedEnds {
  struct Difference {
    int field, order;
    bool is_of_rate;
    const double* weights;  ///< By lane, and then over the span.
  };
  struct Row {
    int lane, result;
    bool has_rates;
    std::span<const std::array<int, 2>> slopes;
    std::ptrdiff_t place;  ///< In a state.
  };

  int span = 0;  ///< 0 on a ring.
  Workspace own;
  std::span<const Difference> differences;
  std::span<const Row> rows;
  const std::ptrdiff_t* span_places = nullptr;  ///< By side, and then from left to right.
  double* entries = nullptr;
  double* rate_system = nullptr;  ///< Room for the matrix of one end, and its solution.
};

struct PlacedEquations {
  PlacedEquations(const Program& program, const Layout& layout, Arena& arena);

  /// The parts of an entry of the Jacobian, and where they are added up.
  struct Recipe {
    std::span<const SlopeTerm> terms;
    PlacedInstruction* varying;
    double* constant;
  };

  constexpr int row_width() const { return (2 * reach + 1) * fields; }
  constexpr bool has_ends() const { return ends.span > 0; }
  /// A state without its copies, unless the program gives rates.
  constexpr double* residuals() const { return own.column(Store::residual, 0) - cut.row_zero(); }
  /// Over the end's span, by point and then by field.
  constexpr const double* end_row(int side, int depth, int field) const {
    return ends.entries + ((side * reach + depth) * fields + field) * ends.span * fields;
  }

  int fields, reach;
  bool gives_rates;
  Cut cut;
  std::span<const Copy> copies;
  std::span<const FieldFacts> facts;
  Workspace own;
  /// In the program's order. They point to the same places after each `linearise`.
  std::span<const EntryRows> entries;
  std::span<const Recipe> recipes;
  Instructions varying_entries;
  double* entry_sizes;
  PlacedEnds ends;

 private:
  void place_entries(const Program& program, Arena& arena);
  void place_ends(const EndRows& rows, Arena& arena);
};

}  // namespace compacton::kernels::blocks
