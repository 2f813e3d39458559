// Runs a program: the residuals of a state, and their Jacobian a block of rows at a time.
//
// A state is a column for each field, one after the other.
#pragma once

#include <functional>
#include <span>

#include "kernels/blocks/layout.hpp"
#include "kernels/blocks/passes.hpp"

namespace compacton::kernels::blocks {

/// The columns that some code keeps for itself.
class Workspace {
 public:
  /// Each column has `margin` rows before its row 0.
  Workspace(const Code& code, std::ptrdiff_t column_size, int margin, int results,
            int more_scratch);

  double* column(Store store, int index) const {
    const int kind = static_cast<int>(store);
    return stores.first[kind] + index * stores.spacing[kind];
  }
  void set_time(double t) const;

  Stores stores;

 private:
  Buffer room_;
};

/// The Jacobian is `by_value` dE/du + `by_rate` dE/du_t.
struct JacobianWeights {
  double by_value = 0, by_rate = 0;
  bool operator==(const JacobianWeights&) const = default;
};

/// Its arguments must outlive it.
class GridEquations {
 public:
  GridEquations(const Program& program, const Layout& layout, const Passes& passes);

  const Program& program() const { return *program_; }
  const Layout& layout() const { return *layout_; }
  const Passes& passes() const { return *passes_; }

  void set_time(double t);
  /// Both states must stay as they are while the Jacobian is in use.
  void evaluate(const double* values, const double* rates);
  /// A state without its copies, unless the program gives rates.
  double* residuals() const { return own_.column(Store::residual, 0) - layout_->row_zero(); }
  /// Zeroes those rows of a state whose equations hold no rate.
  void clear_constraints(double* state) const;

  void weigh(JacobianWeights weights);
  /// At the state that was last evaluated, on at most `block_rows` rows.
  void linearise(std::ptrdiff_t first, std::ptrdiff_t end);
  /// In the program's order. They point to the same places after each `linearise`.
  std::span<const EntryRows> entries() const { return entries_; }
  void linearise_ends();
  /// Over the end's span, by point and then by field.
  const double* end_row(int side, int depth, int field) const;
  std::int64_t end_point(int side, int depth) const;

  /// Unknowns count by point, and then by field.
  using Visit = std::function<void(std::int64_t row, std::int64_t column, double entry)>;
  void for_each_entry(const Visit& visit);

  /// From now on `linearise` keeps the largest size of each entry, or no longer does.
  void measure_entries(bool is_wanted);
  /// The sum of those sizes over the stencil.
  double coupling(int equation, int field) const;

 private:
  void evaluate_ends(const double* values, const double* rates);
  void solve_end_rates(const double* values);
  std::ptrdiff_t end_place(std::size_t row) const;

  const Program* program_;
  const Layout* layout_;
  const Passes* passes_;
  Workspace own_;
  Buffer constant_entries_;
  std::vector<EntryRows> entries_;
  std::vector<Instruction> varying_entries_;
  JacobianWeights weights_;
  std::optional<double> time_;
  std::vector<double> entry_sizes_;
  bool is_measuring_ = false;

  std::optional<Workspace> of_ends_;
  Buffer end_differences_;
  std::array<std::vector<std::ptrdiff_t>, 2> span_places_;
  std::vector<double> end_entries_;
};

}  // namespace compacton::kernels::blocks
