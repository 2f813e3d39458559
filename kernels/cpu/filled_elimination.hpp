// `factorise` for AVX-512, where one tile is all that a small ring has. The sweep would idle while
// it waits for its divisions, so it takes the secants and residuals of later rows meanwhile.
#pragma once

#include "kernels/cpu/root_blocks.hpp"
#include "kernels/stage_sweeps.hpp"

namespace compacton::kernels::cpu {

/// That needs 32 registers, and with two fluxes even those are too few.
template <class Lane, class Flux>
inline constexpr bool fills_its_waits = Lane::stride == 8 && Flux::terms == 1;

/// So many rows ahead. A block of roots has finished before a residual asks for it.
inline constexpr std::ptrdiff_t residual_lead = 2;
inline constexpr std::ptrdiff_t root_lead = 2 * std::ptrdiff_t{root_rows};

/// Gives the bits of `store_residuals` and `factorise`, after those of `refresh` if `roots` serves
/// or the policy is a `RefreshingFlux`.
template <class Lane, class Flux>
COMPACTON_INLINE Link<Lane> factorise_filled(const StageSweeps<Lane, Flux>& sweeps,
                                             const Stage& stage, Factors<Lane> factors,
                                             RootBlocks roots, UpperNorm<Lane>& norm) {
  constexpr bool takes_roots = std::is_same_v<Flux, OnePowerFlux>;
  const Field<Lane> field = sweeps.field(sweeps.iterate(stage));
  const std::ptrdiff_t end = sweeps.shape.rows + ghost_rows;
  if constexpr (takes_roots) {
    COMPACTON_ROW_BY_ROW
    for (std::ptrdiff_t row = -ghost_rows; row <= root_lead; row += root_rows)
      roots.store(field, row, end);
  }

  const Column<Lane> residuals = factors.constants();
  const auto row_at = sweeps.newton_rows(stage, residuals);
  auto rows = sweeps.residual_rows(stage);
  for (std::ptrdiff_t i = 0; i <= residual_lead; ++i) {
    const Lane residual = rows.next(i);
    residuals.set(i, residual);
    norm.add(i == 0 ? where(sweeps.shape.is_short, Lane(0.0), residual) : residual);
  }

  // GCC keeps the running sums in registers only if the closure owns them.
  return factorise(sweeps.shape, row_at, factors,
                   [=, &norm](std::ptrdiff_t i) mutable COMPACTON_INLINE_LAMBDA {
                     if (takes_roots && (i & (root_rows - 1)) == 1)
                       roots.store(field, i + root_lead, end);
                     const Lane residual = rows.next(i + residual_lead);
                     residuals.set(i + residual_lead, residual);
                     norm.add(residual);
                   });
}

}  // namespace compacton::kernels::cpu
