// A *team* takes the passes of one run: a core, or a GPU's warp. The code that directs the passes
// is the same for both. Each thread of a team runs it, with its own copy of every object, and makes
// every call together with the others. It writes to the arena only through the team.
#pragma once

#include "kernels/blocks/passes.hpp"
#include "kernels/lane.hpp"

namespace compacton::kernels::blocks {

class CoreTeam {
 public:
  CoreTeam(const Passes& passes, int fields, int reach)
      : passes_(&passes), sweeps_(passes.sweeps_for(fields, reach)) {}

  /// The visits must not depend on each other.
  COMPACTON_INLINE static void each(std::ptrdiff_t first, std::ptrdiff_t end, const auto& visit) {
    for (std::ptrdiff_t k = first; k < end; ++k) visit(k);
  }

  void run(Instructions list, const Stores& stores, std::ptrdiff_t first,
           std::ptrdiff_t end) const {
    passes_->run(list, stores, first, end);
  }
  void sum(const Sum& sum, double* target, std::ptrdiff_t count) const {
    passes_->sum(sum, target, count);
  }
  double largest(const double* values, std::ptrdiff_t count) const {
    return passes_->largest(values, count);
  }
  UpdateNorms advance(const double* values, const double* update, double weight, double negligible,
                      double* target, std::ptrdiff_t count) const {
    return passes_->advance(values, update, weight, negligible, target, count);
  }

  void eliminate(Interior& interior, const EntryRows* entries, const double* residuals,
                 std::ptrdiff_t first, std::ptrdiff_t end) const {
    sweeps_.eliminate(interior, entries, residuals, first, end);
  }
  void condense(const Interior& interior, const double* entries, std::ptrdiff_t first, int count,
                double* condensed) const {
    sweeps_.condense(interior, entries, first, count, condensed);
  }
  void substitute(const Interior& interior, double* update) const {
    sweeps_.substitute(interior, update);
  }

 private:
  const Passes* passes_;
  Sweeps sweeps_;
};

COMPACTON_INLINE void once(const auto& team, const auto& action) {
  team.each(0, 1, [&](std::ptrdiff_t /*only*/) { action(); });
}

COMPACTON_INLINE void fill(const auto& team, double* target, std::ptrdiff_t count, double value) {
  team.each(0, count, [=](std::ptrdiff_t k) { target[k] = value; });
}

COMPACTON_INLINE void copy(const auto& team, const double* __restrict__ from, std::ptrdiff_t count,
                           double* __restrict__ to) {
  team.each(0, count, [=](std::ptrdiff_t k) { to[k] = from[k]; });
}

/// Of the block of rows that starts at `first`.
constexpr std::ptrdiff_t end_of_block(std::ptrdiff_t first, std::ptrdiff_t rows) {
  return first + block_rows < rows ? first + block_rows : rows;
}

COMPACTON_INLINE void run_all(const auto& team, Instructions list, const Stores& stores,
                              std::ptrdiff_t rows) {
  for (std::ptrdiff_t first = 0; first < rows && !list.empty(); first += block_rows)
    team.run(list, stores, first, end_of_block(first, rows));
}

}  // namespace compacton::kernels::blocks
