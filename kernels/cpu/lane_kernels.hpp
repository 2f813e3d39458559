// The kernel set of one lane type. Each instruction set's file compiles this.
#pragma once

#include "kernels/cpu/linear_kernels.hpp"
#include "kernels/cpu/newton_iteration.hpp"
#include "kernels/cpu/simd_lane.hpp"

namespace compacton::kernels::cpu {

template <class Lane>
Arrival advance_ring(const RingMemory& memory, const RunCoefficients& run, Stop stop,
                     Progress& progress) {
  return with_flux(run.fluxes.form, [&]<class Flux>(Flux) {
    CpuRing<Lane, Flux> ring(memory, run);
    return advance(ring, run, stop, progress);
  });
}

template <class Lane>
void solve_ring(const RingMemory& memory) {
  const Tiles<Lane> tiles(memory, system_columns);
  for_each_tile<Lane>(memory, system_columns, [&](const Tile<Lane>& tile, BandRows<Lane> rows) {
    tiles.reduced().post_tail(tile.first, factorise(tile.shape, rows, tile.factors));
    tiles.reduced().post_head(tile.first, head_link(tile.shape, tile.factors));
  });
  tiles.reduced().solve();
  for_each_tile<Lane>(memory, system_columns, [&](const Tile<Lane>& tile, BandRows<Lane> rows) {
    if (!tiles.keeps_factors()) factorise(tile.shape, rows, tile.factors);
    rows.finish(tile.shape, tile.factors, tiles.reduced().ends(tile.first));
  });
}

template <class Lane>
void lower_powers_in_lanes(Power power, const double* v, double* target, std::ptrdiff_t count) {
  constexpr std::ptrdiff_t margin = std::ptrdiff_t{ghost_rows} * Lane::stride;
  store_lower_powers<Lane>(power, {const_cast<double*>(v) + margin}, {target + margin},
                           (count - 2 * margin) / Lane::stride);
}

template <class Lane>
constexpr KernelSet kernels_of() {
  return {Lane::stride,
          advance_ring<Lane>,
          solve_ring<Lane>,
          lower_powers_in_lanes<Lane>,
          jacobian_of_ring<Lane>,
          factorise_ring<Lane>,
          solve_factored_ring<Lane>};
}

}  // namespace compacton::kernels::cpu
