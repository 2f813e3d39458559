#include "kernels/blocks/grid_equations.hpp"

#include <algorithm>

namespace compacton::kernels::blocks {

GridEquations::GridEquations(const Program& program, const Layout& layout, const Passes& passes)
    : TeamEquations({program, layout, *this}, {passes, program.fields, program.reach}),
      layout_(&layout) {}

void GridEquations::for_each_entry(const Visit& visit) const {
  const std::int64_t unknowns = cut.points() * fields;
  const std::int64_t end_of_rows = cut.points() - (has_ends() ? reach : 0);
  const auto visit_point = [&](std::int64_t point, std::ptrdiff_t offset, int stretch) {
    const EntryRows* entry = entries.data();
    for (int e = 0; e < fields; ++e) {
      std::int64_t column = ((point - reach) * fields + reach * unknowns) % unknowns;
      for (int k = 0; k < row_width(); ++k, ++entry) {
        visit(point * fields + e, column, entry->values[(offset & entry->mask) + stretch]);
        if (++column == unknowns) column = 0;
      }
    }
  };
  for (std::ptrdiff_t first = 0; first < cut.rows(); first += block_rows) {
    const std::ptrdiff_t end = end_of_block(first, cut.rows());
    linearise(first, end);
    for (int stretch = 0; stretch < stretches; ++stretch) {
      const std::int64_t start = cut.first_point(stretch);
      const std::int64_t last = std::min({end, cut.length(stretch), end_of_rows - start});
      for (std::ptrdiff_t row = first; row < last; ++row)
        visit_point(start + row, (row - first) * stretches, stretch);
    }
  }

  linearise_ends();
  for (int k = 0; k < std::ssize(ends.rows); ++k) {
    const int side = k / (fields * reach);
    const int depth = k / fields % reach;
    const int width = ends.span * fields;
    const std::int64_t point = side == 0 ? depth : cut.points() - 1 - depth;
    for (int j = 0; j < width; ++j)
      visit(point * fields + k % fields, side * (unknowns - width) + j,
            end_row(side, depth, k % fields)[j]);
  }
}

}  // namespace compacton::kernels::blocks
