// A program's equations on a core, with memory of their own.
#pragma once

#include <functional>

#include "kernels/blocks/team_equations.hpp"

namespace compacton::kernels::blocks {

/// The layout must outlive it.
class GridEquations : Arena, public TeamEquations<CoreTeam> {
 public:
  GridEquations(const Program& program, const Layout& layout, const Passes& passes);

  const Layout& layout() const { return *layout_; }
  /// Unknowns count by point, and then by field.
  using Visit = std::function<void(std::int64_t row, std::int64_t column, double entry)>;
  void for_each_entry(const Visit& visit) const;

 private:
  const Layout* layout_;
};

}  // namespace compacton::kernels::blocks
