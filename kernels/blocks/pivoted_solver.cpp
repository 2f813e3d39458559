// LAPACK in place of the partitioned elimination: its judge, and its fallback.
#include <algorithm>
#include <cmath>

#include "kernels/blocks/solver.hpp"
#include "kernels/lapack/folded_band.hpp"

namespace compacton::kernels::blocks {
namespace {

class PivotedSolver final : public Solver {
 public:
  explicit PivotedSolver(GridEquations& equations)
      : equations_(&equations),
        points_(equations.cut.points()),
        fields_(equations.fields),
        matrix_(points_ * fields_,
                std::max(equations.reach, equations.ends.span - 1) * fields_ + fields_ - 1),
        unknowns_(points_ * fields_),
        field_(points_) {}

  void solve(double* update) override {
    const Layout& layout = equations_->layout();
    matrix_.clear();
    equations_->for_each_entry([this](std::int64_t row, std::int64_t column, double entry) {
      matrix_.add(row, column, entry);
    });
    for (int f = 0; f < fields_; ++f) {
      layout.read(equations_->residuals() + f * layout.column_size(), field_.data());
      for (std::int64_t m = 0; m < points_; ++m) unknowns_[m * fields_ + f] = -field_[m];
    }
    if (matrix_.factorise()) {
      matrix_.solve(unknowns_);
    } else {
      unknowns_.assign(unknowns_.size(), std::nan(""));
    }
    for (int f = 0; f < fields_; ++f) {
      for (std::int64_t m = 0; m < points_; ++m) field_[m] = unknowns_[m * fields_ + f];
      layout.write(field_.data(), update + f * layout.column_size());
    }
  }

 private:
  GridEquations* equations_;
  std::int64_t points_;
  int fields_;
  lapack::FoldedBand matrix_;
  std::vector<double> unknowns_, field_;
};

}  // namespace

std::unique_ptr<Solver> pivoted_solver(GridEquations& equations) {
  return std::make_unique<PivotedSolver>(equations);
}

}  // namespace compacton::kernels::blocks
