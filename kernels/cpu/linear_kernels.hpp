// The kernels behind tangent steps: a Jacobian as five bands, and factors that last.
#pragma once

#include "kernels/band_rows.hpp"
#include "kernels/cpu/tiles.hpp"
#include "kernels/flux.hpp"
#include "kernels/lasting_factors.hpp"

namespace compacton::kernels::cpu {

template <class Lane, class Visit>
void for_each_tile(const RingMemory& memory, int columns, Visit visit) {
  const Tiles<Lane> tiles(memory, columns);
  for (int first = 0; first < memory.partition.stretches; first += Lane::stride) {
    const Tile<Lane> tile = tiles.tile(first, memory.factors);
    visit(tile, BandRows<Lane>{tile.row_zero, tiles.column_size()});
  }
}

template <class Lane, class Flux>
COMPACTON_PASS void store_jacobian(const RingMemory& memory, const RunCoefficients& run,
                                   const Operator op, double t) {
  for_each_tile<Lane>(
      memory, jacobian_columns(run), [&](const Tile<Lane>& tile, BandRows<Lane> bands) {
        const Field<Lane> field{bands.column(jacobian_state),
                                bands.column(jacobian_partner + 1).row_zero, bands.column_size,
                                run.fluxes.program};
        if constexpr (std::is_same_v<Flux, ProgramFlux>) {
          Flux::set_up(run, field, tile.shape.rows, tile.first);
          Flux::set_time(field, tile.shape.rows, t);
        }
        Flux::store_fluxes(run, field, bands.column(jacobian_partner), tile.shape.rows);
        const Slopes slopes = slopes_of(op, run);
        for (std::ptrdiff_t i = 0; i < tile.shape.rows; ++i) {
          const Row<Lane> row = Flux::linearise(op, slopes, field, Lane(0.0), i);
          const std::array entries{row.far_left, row.left, row.centre, row.right, row.far_right};
          for (int k = 0; k < 5; ++k) bands.column(k).set(i, entries[k]);
        }
      });
}

template <class Lane>
void jacobian_of_ring(const RingMemory& memory, const RunCoefficients& run, const Operator& op,
                      double t) {
  with_flux(run.fluxes.form,
            [&]<class Flux>(Flux) { store_jacobian<Lane, Flux>(memory, run, op, t); });
}

/// The multipliers take the place of the first bands, and the factors follow the system.
template <class Lane>
struct LastingTile {
  Multipliers<Lane> multipliers;
  Factors<Lane> factors;

  LastingTile(const Tile<Lane>& tile, BandRows<Lane> bands)
      : multipliers{bands.column(0), bands.column(1), bands.column(2)},
        factors(bands.column(system_columns).at(-ghost_rows), tile.shape.rows) {}
};

template <class Lane>
COMPACTON_PASS void factorise_ring(const RingMemory& memory) {
  for_each_tile<Lane>(memory, lasting_columns, [](const Tile<Lane>& tile, BandRows<Lane> bands) {
    const LastingTile<Lane> own(tile, bands);
    factorise_to_last(tile.shape, bands, own.multipliers, own.factors);
  });
}

template <class Lane>
COMPACTON_PASS void solve_factored_ring(const RingMemory& memory) {
  const ReducedSystem<Lane> reduced(memory.reduced, memory.partition.stretches);
  for_each_tile<Lane>(memory, lasting_columns, [&](const Tile<Lane>& tile, BandRows<Lane> bands) {
    const LastingTile<Lane> own(tile, bands);
    const auto rhs_at = [rhs = bands.column(rhs_column)](std::ptrdiff_t i) { return rhs[i]; };
    reduced.post_tail(tile.first,
                      substitute_forward(tile.shape, rhs_at, own.multipliers, own.factors));
    reduced.post_head(tile.first, head_link(tile.shape, own.factors));
  });
  reduced.solve();
  for_each_tile<Lane>(memory, lasting_columns, [&](const Tile<Lane>& tile, BandRows<Lane> bands) {
    bands.finish(tile.shape, LastingTile<Lane>(tile, bands).factors, reduced.ends(tile.first));
  });
}

}  // namespace compacton::kernels::cpu
