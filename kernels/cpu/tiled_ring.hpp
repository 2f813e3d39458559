// One run on the CPU: the shared sweeps, tile after tile, by one thread or by a team.
#pragma once

#include "kernels/band_rows.hpp"
#include "kernels/cpu/kernel_set.hpp"
#include "kernels/cpu/separator_board.hpp"
#include "kernels/cpu/tiles.hpp"
#include "kernels/cpu/twin_elimination.hpp"
#include "kernels/stage_sweeps.hpp"
#include "kernels/time_step.hpp"

namespace compacton::kernels::cpu {

/// What does not involve the flux, and so is compiled once for every policy. Each pass is compiled
/// on its own, so that it has all the registers to itself.
template <class Lane>
class AnyTiledRing {
 public:
  const StepPlan& plan(const StepShape& shape) { return plan_.on_host(*run_, shape); }

  [[gnu::noinline]] double blend(std::int64_t step, const Blend& recipe) const {
    return tiles_
        .for_each([&](const Group<Lane>& group) {
          return Norms{0, 0, 0, blend_group(step, recipe, group)};
        })
        .amplitude;
  }

 protected:
  AnyTiledRing(const RingMemory& memory, const RunCoefficients& run, int columns)
      : tiles_(memory, columns), run_(&run) {}

  const Tiles<Lane>& tiles() const { return tiles_; }
  const RunCoefficients& run() const { return *run_; }

  template <class Flux>
  StageSweeps<Lane, Flux> sweeps(const Tile<Lane>& tile) const {
    return {run_, tile.shape, tile.row_zero, tiles_.column_size()};
  }

  [[gnu::noinline, gnu::flatten]] void link_heads(const Stage& stage,
                                                  const Group<Lane>& group) const {
    for (const Tile<Lane>& tile : group)
      tiles_.board().post_head(tile.first, head_link(tile.shape, tile.factors, stage.faded));
  }

  [[gnu::noinline, gnu::flatten]] Norms backward(const Stage& stage,
                                                 const Group<Lane>& group) const {
    UpperNorm<Lane> update;
    Lane amplitude = 0.0;
    for (const Tile<Lane>& tile : group) {
      sweeps<NoFlux>(tile).backward(stage, tile.factors, tiles_.board().ends(tile.first), update,
                                    amplitude);
    }
    return {0, update.bound(), 0, amplitude.worst()};
  }

 private:
  [[gnu::noinline, gnu::flatten]] double blend_group(std::int64_t step, const Blend& recipe,
                                                     const Group<Lane>& group) const {
    double tallest = 0;
    for (const Tile<Lane>& tile : group)
      tallest = worse(tallest, sweeps<NoFlux>(tile).blend(step, recipe).worst());
    return tallest;
  }

  Tiles<Lane> tiles_;
  const RunCoefficients* run_;
  KeptPlan plan_;
};

template <class Lane, class Flux>
class TiledRing : public AnyTiledRing<Lane> {
  using Base = AnyTiledRing<Lane>;
  using Base::backward, Base::link_heads, Base::run, Base::tiles;

 public:
  TiledRing(const RingMemory& memory, const RunCoefficients& coefficients)
      : Base(memory, coefficients, state_columns<Flux>(coefficients)) {}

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
  StageSweeps<Lane, Flux> sweeps(const Tile<Lane>& tile) const {
    return Base::template sweeps<Flux>(tile);
  }

  struct GroupPasses {
    const TiledRing* ring;
    const Group<Lane>* group;

    [[gnu::noinline, gnu::flatten]] void prepare(const Stage& stage, Start start) const {
      for (const Tile<Lane>& tile : *group) ring->sweeps(tile).prepare(stage, start);
    }
    [[gnu::noinline, gnu::flatten]] void refresh(const Stage& stage, int slot) const {
      for (const Tile<Lane>& tile : *group) ring->sweeps(tile).refresh(stage, slot);
    }
  };

  /// Refreshes the iterate's fluxes, and stores its residuals. Returns their norm.
  double evaluate(const Stage& stage, const Group<Lane>& group) const {
    // The processor takes a square root while it sums, and a pass of its own would wait for it.
    if constexpr (std::is_same_v<Flux, OnePowerFlux>) {
      const Power power = run().powers[0];
      if (RefreshingFlux<1>::serves(power)) return store_residuals<RefreshingFlux<1>>(stage, group);
      if (RefreshingFlux<2>::serves(power)) return store_residuals<RefreshingFlux<2>>(stage, group);
      if (RefreshingFlux<4>::serves(power)) return store_residuals<RefreshingFlux<4>>(stage, group);
    }
    GroupPasses{this, &group}.refresh(stage, stage.rule->target);
    return store_residuals(stage, group);
  }

  template <class Policy = Flux>
  [[gnu::noinline, gnu::flatten]] double store_residuals(const Stage& stage,
                                                         const Group<Lane>& group) const {
    UpperNorm<Lane> norm;
    for (const Tile<Lane>& tile : group)
      Base::template sweeps<Policy>(tile).store_residuals(stage, tile.factors.constants(), norm);
    return norm.bound();
  }

  [[gnu::noinline, gnu::flatten]] void forward(const Stage& stage, const Group<Lane>& group) const {
    const auto rows_of = [&](const Tile<Lane>& tile) {
      return sweeps(tile).newton_rows(stage, tile.factors.constants());
    };
    const Tile<Lane> tile = group.front();
    if constexpr (tiles_in_step(Lane::stride) == 1) {
      tiles().board().post_tail(tile.first,
                                factorise(tile.shape, rows_of(tile), tile.factors, stage.faded));
    } else {
      const Tile<Lane> twin = group.back();
      const std::ptrdiff_t end = tile.shape.rows - 2;
      const auto rows = rows_of(tile);
      const auto twin_rows = rows_of(twin);
      TwinSweep one(tile.shape, rows, tile.factors);
      TwinSweep other(twin.shape, twin_rows, twin.factors);
      factorise_twins(one, other, end, stage.faded);
      tiles().board().post_tail(tile.first, one.tail(end));
      tiles().board().post_tail(twin.first, other.tail(end));
    }
  }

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
