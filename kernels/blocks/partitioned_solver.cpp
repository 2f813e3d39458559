// Each stretch is an interior followed by a separator: its last `reach` points, or one more in a
// longer stretch. The interiors are eliminated side by side, which leaves a small system for the
// separators. The rows at an end are one more separator, so they may be wide and are pivoted.
#include <algorithm>

#include "kernels/blocks/reduced_system.hpp"
#include "kernels/blocks/solver.hpp"

namespace compacton::kernels::blocks {
namespace {

class PartitionedSolver final : public Solver {
 public:
  explicit PartitionedSolver(GridEquations& equations)
      : equations_(&equations),
        layout_(&equations.layout()),
        fields_(equations.program().fields),
        reach_(equations.program().reach),
        block_(fields_ * reach_),
        has_ends_(equations.program().ends.has_value()),
        border_points_(has_ends_ ? std::max(reach_, equations.program().ends->span - reach_)
                                 : reach_),
        sweeps_(equations.passes().sweeps_for(fields_, reach_)),
        ahead_(layout_->shortest() * fields_ * (block_ + 1) * stretches),
        spikes_(layout_->shortest() * fields_ * block_ * stretches),
        borders_(2 * block_ * border_points_ * fields_ * stretches),
        condensed_(2 * block_ * (2 * block_ + 1) * stretches),
        interior_{fields_,
                  reach_,
                  layout_->shortest() - reach_,
                  layout_->column_size(),
                  ahead_.data(),
                  spikes_.data(),
                  {}} {
    for (int k = 0; k < block_; ++k)
      std::fill_n(spikes_.data() + (k * block_ + k) * stretches, stretches, 1.0);
    if (has_ends_) starts_.push_back(block_);
    for (int stretch = 0; stretch < stretches; ++stretch)
      starts_.push_back(starts_.back() + separator_points(stretch) * fields_);
    matrix_.resize(starts_.back() * (starts_.back() + 1));
    solution_.resize(starts_.back());
    if (has_ends_) route_left_end();
    for (int stretch = 0; stretch < stretches; ++stretch) {
      route_separator(stretch);
      route_condensed(stretch);
    }
  }

  void solve(double* update) override {
    const double* residuals = equations_->residuals() + layout_->row_zero();
    interior_.spike_rows.fill(interior_.rows);
    for (std::ptrdiff_t first = 0; first < interior_.rows; first += block_rows) {
      const std::ptrdiff_t end = std::min(interior_.rows, first + block_rows);
      equations_->linearise(first, end);
      sweeps_.eliminate(interior_, equations_->entries().data(), residuals, first, end);
    }
    equations_->linearise(interior_.rows, layout_->rows());
    equations_->linearise_ends();
    std::ranges::fill(matrix_, 0.0);
    for (const auto& [from, to] : copies_) *to = *from;
    for (int k = 0; k < 2 * block_; ++k) {
      sweeps_.condense(interior_, border(k, 0, 0), k < block_ ? 0 : interior_.rows - border_points_,
                       border_points_, condensed(k, 0, 0));
    }
    for (const auto& [from, to] : additions_) *to += *from;
    solve_reduced(matrix_.data(), starts_, has_ends_ ? Corners::empty : Corners::filled,
                  solution_.data());
    for (std::size_t k = 0; k < places_.size(); ++k) update[places_[k]] = solution_[k];
    refresh_copies(update);
    sweeps_.substitute(interior_, update + layout_->row_zero());
    refresh_copies(update);
  }

 private:
  int separator_points(int stretch) const {
    return static_cast<int>(layout_->length(stretch) - layout_->shortest()) + reach_;
  }
  /// The first unknowns of the `reach` points on either side of a stretch's interior.
  int after(int stretch) const { return starts_[stretch + (has_ends_ ? 1 : 0)]; }
  int before(int stretch) const {
    return (after(stretch) > 0 ? after(stretch) : starts_.back()) - block_;
  }

  /// The rows before an interior come first, and then those after it.
  double* border(int row, int entry, int stretch) const {
    return borders_.data() + (row * border_points_ * fields_ + entry) * stretches + stretch;
  }
  double* condensed(int row, int entry, int stretch) const {
    return condensed_.data() + (row * (2 * block_ + 1) + entry) * stretches + stretch;
  }
  double* reduced(int row, int column) { return &matrix_[row * (starts_.back() + 1) + column]; }

  void route_residual(std::int64_t point, int field) {
    const auto row = static_cast<int>(places_.size());
    places_.push_back(field * layout_->column_size() + layout_->place(point));
    copies_.emplace_back(equations_->residuals() + places_.back(), reduced(row, starts_.back()));
  }

  void route_left_end() {
    for (int row = 0; row < block_; ++row) {
      route_residual(row / fields_, row % fields_);
      const double* entries = equations_->end_row(0, row / fields_, row % fields_);
      for (int k = 0; k < equations_->program().ends->span * fields_; ++k)
        copies_.emplace_back(entries + k,
                             k < block_ ? reduced(row, k) : border(row, k - block_, 0));
    }
  }

  /// Columns count from the separator's first unknown.
  void route_separator(int stretch) {
    const Program& program = equations_->program();
    const int size = separator_points(stretch) * fields_;
    const bool is_an_end = has_ends_ && stretch + 1 == stretches;
    const int width = is_an_end ? program.ends->span * fields_ : program.row_width();
    for (int row = 0; row < size; ++row) {
      const int point = row / fields_;
      const int field = row % fields_;
      route_residual(layout_->first_point(stretch) + interior_.rows + point, field);
      for (int k = 0; k < width; ++k) {
        const auto of_stencil = [&] {
          const EntryRows entry = equations_->entries()[field * width + k];
          return entry.values + (point * stretches & entry.mask) + stretch;
        };
        const int column = k + (is_an_end ? size - width : (point - reach_) * fields_);
        copies_.emplace_back(
            is_an_end ? equations_->end_row(1, reach_ - 1 - point, field) + k : of_stencil(),
            column < 0 ? border(block_ + row, border_points_ * fields_ + column, stretch)
            : column < size
                ? reduced(after(stretch) + row, after(stretch) + column)
                : border(row + block_ - size, column - size, (stretch + 1) % stretches));
      }
    }
  }

  void route_condensed(int stretch) {
    const auto unknown = [&](int k) {
      return k < block_       ? before(stretch) + k
             : k < 2 * block_ ? after(stretch) + k - block_
                              : starts_.back();
    };
    for (int row = 0; row < 2 * block_; ++row) {
      for (int k = 0; k <= 2 * block_; ++k)
        additions_.emplace_back(condensed(row, k, stretch), reduced(unknown(row), unknown(k)));
    }
  }

  void refresh_copies(double* state) const {
    for (int f = 0; f < fields_; ++f) layout_->refresh_copies(state + f * layout_->column_size());
  }

  GridEquations* equations_;
  const Layout* layout_;
  int fields_, reach_, block_;
  bool has_ends_;
  int border_points_;  ///< Of an interior, that a separator's row may reach.
  Sweeps sweeps_;
  Buffer ahead_, spikes_, borders_, condensed_;
  Interior interior_;
  std::vector<int> starts_{0};
  std::vector<double> matrix_, solution_;
  std::vector<std::ptrdiff_t> places_;  ///< Of the separators' unknowns, in a state.
  std::vector<std::pair<const double*, double*>> copies_, additions_;
};

}  // namespace

std::unique_ptr<Solver> solver_for(GridEquations& equations, Pivoting pivoting) {
  const Program& program = equations.program();
  const int needed = std::max(2 * program.reach, program.ends ? program.ends->span : 0);
  if (pivoting == Pivoting::partial || equations.layout().shortest() < needed)
    return pivoted_solver(equations);
  return std::make_unique<PartitionedSolver>(equations);
}

}  // namespace compacton::kernels::blocks
