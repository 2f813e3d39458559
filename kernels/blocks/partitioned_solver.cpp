#include "kernels/blocks/partitioned_solver.hpp"

#include "kernels/blocks/solver.hpp"

namespace compacton::kernels::blocks {

/// Works out where each number of the separators' system comes from.
class PartitionedSolver::Router {
 public:
  Router(PartitionedSolver& solver, const PlacedEquations& equations, Arena& arena)
      : solver_(&solver),
        equations_(&equations),
        arena_(&arena),
        fields_(equations.fields),
        reach_(equations.reach),
        block_(solver.block_) {
    if (equations.has_ends()) starts_.push_back(block_);
    for (int stretch = 0; stretch < stretches; ++stretch)
      starts_.push_back(starts_.back() + separator_points(stretch) * fields_);
  }

  void place() {
    solver_->matrix_ = arena_->numbers(starts_.back() * (starts_.back() + 1));
    solver_->solution_ = arena_->numbers(starts_.back());
    if (equations_->has_ends()) route_left_end();
    for (int stretch = 0; stretch < stretches; ++stretch) {
      route_separator(stretch);
      route_condensed(stretch);
    }
    solver_->starts_ = arena_->copy_of(starts_);
    solver_->places_ = arena_->copy_of(places_);
    solver_->copies_ = arena_->copy_of(copies_);
    solver_->additions_ = arena_->copy_of(additions_);
  }

 private:
  int separator_points(int stretch) const {
    return static_cast<int>(equations_->cut.length(stretch) - equations_->cut.shortest()) + reach_;
  }
  /// The first unknowns of the `reach` points on either side of a stretch's interior.
  int after(int stretch) const { return starts_[stretch + (equations_->has_ends() ? 1 : 0)]; }
  int before(int stretch) const {
    return (after(stretch) > 0 ? after(stretch) : starts_.back()) - block_;
  }
  double* reduced(int row, int column) const {
    return solver_->matrix_ + row * (starts_.back() + 1) + column;
  }

  void route_residual(std::int64_t point, int field) {
    const auto row = static_cast<int>(places_.size());
    places_.push_back(field * equations_->cut.column_size() + equations_->cut.place(point));
    copies_.push_back({equations_->residuals() + places_.back(), reduced(row, starts_.back())});
  }

  void route_left_end() {
    for (int row = 0; row < block_; ++row) {
      route_residual(row / fields_, row % fields_);
      const double* entries = equations_->end_row(0, row / fields_, row % fields_);
      for (int k = 0; k < equations_->ends.span * fields_; ++k)
        copies_.push_back(
            {entries + k, k < block_ ? reduced(row, k) : solver_->border(row, k - block_, 0)});
    }
  }

  /// Columns count from the separator's first unknown.
  void route_separator(int stretch) {
    const int size = separator_points(stretch) * fields_;
    const bool is_an_end = equations_->has_ends() && stretch + 1 == stretches;
    const int width = is_an_end ? equations_->ends.span * fields_ : equations_->row_width();
    for (int row = 0; row < size; ++row) {
      const int point = row / fields_;
      const int field = row % fields_;
      route_residual(equations_->cut.first_point(stretch) + solver_->interior_.rows + point, field);
      for (int k = 0; k < width; ++k) {
        const auto of_stencil = [&] {
          const EntryRows entry = arena_->read(equations_->entries.data() + field * width + k);
          return entry.values + (point * stretches & entry.mask) + stretch;
        };
        const int column = k + (is_an_end ? size - width : (point - reach_) * fields_);
        copies_.push_back(
            {is_an_end ? equations_->end_row(1, reach_ - 1 - point, field) + k : of_stencil(),
             column < 0 ? solver_->border(block_ + row, solver_->border_points_ * fields_ + column,
                                          stretch)
             : column < size
                 ? reduced(after(stretch) + row, after(stretch) + column)
                 : solver_->border(row + block_ - size, column - size, (stretch + 1) % stretches)});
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
        additions_.push_back(
            {solver_->condensed(row, k, stretch), reduced(unknown(row), unknown(k))});
    }
  }

  PartitionedSolver* solver_;
  const PlacedEquations* equations_;
  Arena* arena_;
  int fields_, reach_, block_;
  std::vector<int> starts_{0};
  std::vector<std::ptrdiff_t> places_;
  std::vector<Route> copies_, additions_;
};

PartitionedSolver::PartitionedSolver(const PlacedEquations& equations, Arena& arena)
    : block_(equations.fields * equations.reach),
      border_points_(std::max(equations.reach, equations.ends.span - equations.reach)),
      interior_{
          equations.fields,
          equations.reach,
          equations.cut.shortest() - equations.reach,
          equations.cut.column_size(),
          arena.numbers(equations.cut.shortest() * equations.fields * (block_ + 1) * stretches),
          arena.numbers(equations.cut.shortest() * equations.fields * block_ * stretches),
          {}},
      borders_(arena.numbers(2 * block_ * border_points_ * equations.fields * stretches)),
      condensed_(arena.numbers(2 * block_ * (2 * block_ + 1) * stretches)) {
  const std::vector<double> ones(stretches, 1.0);
  for (int k = 0; k < block_; ++k)
    arena.write(ones, interior_.spikes + (k * block_ + k) * stretches);
  Router(*this, equations, arena).place();
}

namespace {

class SolverOnCore final : public Solver {
 public:
  explicit SolverOnCore(GridEquations& equations)
      : equations_(&equations), solver_(equations, arena_) {}
  void solve(double* update) override { solver_.solve(*equations_, update); }

 private:
  const GridEquations* equations_;
  Arena arena_;
  PartitionedSolver solver_;
};

}  // namespace

std::unique_ptr<Solver> solver_for(GridEquations& equations, Pivoting pivoting) {
  if (pivoting == Pivoting::partial ||
      !can_be_cut(equations.cut.points(), equations.reach, equations.ends.span))
    return pivoted_solver(equations);
  return std::make_unique<SolverOnCore>(equations);
}

}  // namespace compacton::kernels::blocks
