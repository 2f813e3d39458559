// One run on the CPU: the passes of each iteration, in order, by one thread or by several.
#pragma once

#include "kernels/band_rows.hpp"
#include "kernels/cpu/kernel_set.hpp"
#include "kernels/cpu/ring_passes.hpp"
#include "kernels/time_step.hpp"

namespace compacton::kernels::cpu {

template <class Lane, class Flux>
class TiledRing : public RingPasses<Lane, Flux> {
  using Base = RingPasses<Lane, Flux>;
  using Base::backward, Base::evaluate, Base::forward, Base::link_heads, Base::run, Base::tiles;
  using Base::eliminate_residuals, Base::evaluate_and_eliminate;
  using typename Base::GroupPasses;

 public:
  TiledRing(const RingMemory& memory, const RunCoefficients& coefficients)
      : Base(memory, coefficients) {}

  [[gnu::noinline]] Norms iterate(const Stage& stage, Start start) {
    const bool is_new = start != Start::last_iterate;
    const bool keeps_factors = tiles().keeps_factors();
    if (is_new) last_.update = 0;
    const Norms before = tiles().for_each([&](const Group<Lane>& group) {
      double residual = last_.residual;
      if (is_new) {
        start_iteration(GroupPasses{this, &group}, stage, start);
        residual = evaluate_and_eliminate(stage, group);
      } else if (!keeps_factors) {
        residual = eliminate_residuals(stage, group);
      } else if (!is_ahead_) {
        forward(stage, group);
      }
      link_heads(group);
      return Norms{residual, 0, 0, 0};
    });
    tiles().reduced().solve();
    last_ = tiles().for_each([&](const Group<Lane>& group) {
      if (!keeps_factors) eliminate_residuals(stage, group);
      Norms norms = backward(stage, group);
      norms.residual_before = before.residual_before;
      // On a larger ring the other groups' updates are not known yet.
      norms.residual = tiles().is_one_group() ? check(stage, group, norms) : evaluate(stage, group);
      return norms;
    });
    return last_;
  }

 private:
  /// `evaluate` for a whole ring. It does less if the stage is sure to end, and begins the next
  /// iteration if that is likely to come. Neither changes a bit.
  double check(const Stage& stage, const Group<Lane>& ring, Norms norms) {
    is_ahead_ = fills_its_waits<Lane, Flux> && is_likely_to_go_on(stage, norms);
    if (is_ahead_) return evaluate_and_eliminate(stage, ring);
    if (!is_sure_to_pass(run(), stage.operators->implicit, norms)) return evaluate(stage, ring);
    if (run().rule.stage[0].known == Known::explicit_half)
      GroupPasses{this, &ring}.refresh(stage, stage.rule->target);
    return norms.residual;
  }

  /// Whether the next update would exceed the tolerance even if Newton's method were quadratic.
  bool is_likely_to_go_on(const Stage& stage, const Norms& norms) const {
    if (stage.rule == &run().rule.estimate.stage) return false;
    const double shrinking = last_.update > 0 ? norms.update / last_.update : 0;
    const double size = norms.update / norms.amplitude;
    return size * worse(size, shrinking * shrinking) > run().tolerance;
  }

  Norms last_{};           ///< Its residuals wait among the factors, if those are kept.
  bool is_ahead_ = false;  ///< Whether they have been eliminated too.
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
    tiles.reduced().post(tile.first, eliminate(tile.shape, rows(tile), tile.factors));
  });
  tiles.reduced().solve();
  for_tiles([&](const Tile<Lane>& tile) {
    if (!tiles.keeps_factors()) eliminate(tile.shape, rows(tile), tile.factors);
    rows(tile).finish(tile.shape, tile.factors, tiles.reduced().ends(tile.first));
  });
}

template <class Lane>
void lower_powers_in_lanes(Power power, const double* v, double* target, std::ptrdiff_t count) {
  constexpr std::ptrdiff_t margin = std::ptrdiff_t{ghost_rows} * Lane::stride;
  store_lower_powers<Lane>(power, {const_cast<double*>(v) + margin}, {target + margin},
                           (count - 2 * margin) / Lane::stride);
}

template <class Lane>
constexpr KernelSet kernels_for() {
  return {Lane::stride, advance_ring<Lane>, solve_ring<Lane>, lower_powers_in_lanes<Lane>};
}

}  // namespace compacton::kernels::cpu
