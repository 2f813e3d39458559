// One run on the CPU: the passes of each iteration, in order, by one thread or by a team.
#pragma once

#include "kernels/band_rows.hpp"
#include "kernels/cpu/kernel_set.hpp"
#include "kernels/cpu/ring_passes.hpp"
#include "kernels/time_step.hpp"

namespace compacton::kernels::cpu {

template <class Lane, class Flux>
class TiledRing : public RingPasses<Lane, Flux> {
  using Base = RingPasses<Lane, Flux>;
  using Base::backward, Base::evaluate, Base::forward, Base::link_heads, Base::store_residuals;
  using Base::run, Base::tiles;
  using typename Base::GroupPasses;

 public:
  TiledRing(const RingMemory& memory, const RunCoefficients& coefficients)
      : Base(memory, coefficients) {}

  [[gnu::noinline]] Norms iterate(const Stage& stage, Start start) {
    const bool is_new = start != Start::last_iterate;
    const bool keeps_factors = tiles().keeps_factors();
    const Norms before = tiles().for_each([&](const Group<Lane>& group) {
      if (is_new) start_iteration(GroupPasses{this, &group}, stage, start);
      const double residual = is_new          ? evaluate(stage, group)
                              : keeps_factors ? last_residual_
                                              : store_residuals(stage, group);
      forward(stage, group);
      link_heads(stage, group);
      return Norms{residual, 0, 0, 0};
    });
    tiles().board().solve(stage.faded);
    const Norms after = tiles().for_each([&](const Group<Lane>& group) {
      if (!keeps_factors) {
        store_residuals(stage, group);
        forward(stage, group);
      }
      Norms norms = backward(stage, group);
      norms.residual_before = before.residual_before;
      // On a larger ring the other groups' updates are not known yet.
      if (!tiles().is_one_group() || !is_sure_to_pass(run(), stage.operators->implicit, norms)) {
        norms.residual = evaluate(stage, group);
      } else if (run().rule.stage[0].known == Known::explicit_half) {
        GroupPasses{this, &group}.refresh(stage, stage.rule->target);
      }
      return norms;
    });
    last_residual_ = after.residual;
    return after;
  }

 private:
  /// The norm of the residuals that wait among the factors, if those are kept.
  double last_residual_ = 0;
};

template <class Lane>
Arrival advance_ring(const RingMemory& memory, const RunCoefficients& run, Stop stop,
                     Progress& progress) {
  return with_flux(run.flux_form, [&]<class Flux>(Flux) {
    TiledRing<Lane, Flux> ring(memory, run);
    return advance(ring, run, stop, progress);
  });
}

template <class Lane>
void solve_ring(const RingMemory& memory) {
  const Tiles<Lane> tiles(memory, system_columns);
  const auto rows = [&](const Tile<Lane>& tile) {
    return BandRows<Lane>{tile.row_zero, tiles.column_size()};
  };
  const auto for_tiles = [&](auto visit) {
    for (int first = 0; first < memory.partition.stretches; first += Lane::stride)
      visit(tiles.tile(first, memory.factors));
  };
  for_tiles([&](const Tile<Lane>& tile) {
    tiles.board().post(tile.first, eliminate(tile.shape, rows(tile), tile.factors));
  });
  tiles.board().solve(faded_for_solves);
  for_tiles([&](const Tile<Lane>& tile) {
    if (!tiles.keeps_factors()) eliminate(tile.shape, rows(tile), tile.factors);
    rows(tile).finish(tile.shape, tile.factors, tiles.board().ends(tile.first));
  });
}

template <class Lane>
void secants_in_lanes(Power power, const double* v, double* target, std::ptrdiff_t count) {
  constexpr std::ptrdiff_t margin = std::ptrdiff_t{ghost_rows} * Lane::stride;
  store_secants<Lane>(power, {const_cast<double*>(v) + margin}, {target + margin},
                      (count - 2 * margin) / Lane::stride);
}

template <class Lane>
constexpr KernelSet kernels_for() {
  return {Lane::stride, advance_ring<Lane>, solve_ring<Lane>, secants_in_lanes<Lane>};
}

}  // namespace compacton::kernels::cpu
