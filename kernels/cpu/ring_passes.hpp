// The shared sweeps, as passes over a group of tiles. Each is compiled on its own, so that it has
// all the registers to itself.
#pragma once

#include "kernels/cpu/filled_elimination.hpp"
#include "kernels/cpu/tiles.hpp"
#include "kernels/cpu/twin_elimination.hpp"
#include "kernels/stage_sweeps.hpp"

namespace compacton::kernels::cpu {

/// What does not involve the flux, and so is compiled once for every policy.
template <class Lane>
class FluxlessPasses {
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
  FluxlessPasses(const RingMemory& memory, const RunCoefficients& run, int columns)
      : tiles_(memory, columns), run_(&run) {}

  const Tiles<Lane>& tiles() const { return tiles_; }
  const RunCoefficients& run() const { return *run_; }

  template <class Flux>
  StageSweeps<Lane, Flux> sweeps(const Tile<Lane>& tile) const {
    return {run_, tile.shape, tile.row_zero, tiles_.column_size()};
  }

  [[gnu::noinline, gnu::flatten]] void link_heads(const Group<Lane>& group) const {
    for (const Tile<Lane>& tile : group)
      tiles_.reduced().post_head(tile.first, head_link(tile.shape, tile.factors));
  }

  [[gnu::noinline, gnu::flatten]] Norms backward(const Stage& stage,
                                                 const Group<Lane>& group) const {
    UpperNorm<Lane> update;
    Lane amplitude = 0.0;
    for (const Tile<Lane>& tile : group) {
      sweeps<NoFlux>(tile).backward(stage, tile.factors, tiles_.reduced().ends(tile.first), update,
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
class RingPasses : public FluxlessPasses<Lane> {
  using Base = FluxlessPasses<Lane>;

 protected:
  using Base::run, Base::tiles;

  RingPasses(const RingMemory& memory, const RunCoefficients& coefficients)
      : Base(memory, coefficients, state_columns<Flux>(coefficients)) {}

  StageSweeps<Lane, Flux> sweeps(const Tile<Lane>& tile) const {
    return Base::template sweeps<Flux>(tile);
  }

  struct GroupPasses {
    const RingPasses* ring;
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
    return with_fresh_fluxes(stage, group, {}, [&]<class Policy>(Policy) {
      return this->template store_residuals<Policy>(stage, group);
    });
  }

  /// `evaluate`, and then `forward`.
  double evaluate_and_eliminate(const Stage& stage, const Group<Lane>& group) const {
    return with_fresh_fluxes(stage, group, roots_, [&]<class Policy>(Policy) {
      return this->template eliminate_residuals<Policy>(stage, group, roots_);
    });
  }

  /// `store_residuals`, and then `forward`.
  template <class Policy = Flux>
  double eliminate_residuals(const Stage& stage, const Group<Lane>& group,
                             RootBlocks roots = {}) const {
    if constexpr (fills_its_waits<Lane, Flux>) {
      return forward_filled<Policy>(stage, group.front(), roots);
    } else {
      const double residual = store_residuals<Policy>(stage, group);
      forward(stage, group);
      return residual;
    }
  }

  [[gnu::noinline, gnu::flatten]] void forward(const Stage& stage, const Group<Lane>& group) const {
    const auto rows_of = [&](const Tile<Lane>& tile) {
      return sweeps(tile).newton_rows(stage, tile.factors.constants());
    };
    const Tile<Lane> tile = group.front();
    if constexpr (tiles_in_step(Lane::stride) == 1) {
      tiles().reduced().post_tail(tile.first, factorise(tile.shape, rows_of(tile), tile.factors));
    } else {
      const Tile<Lane> twin = group.back();
      const std::ptrdiff_t end = tile.shape.rows - 2;
      const auto rows = rows_of(tile);
      const auto twin_rows = rows_of(twin);
      TwinSweep one(tile.shape, rows, tile.factors);
      TwinSweep other(twin.shape, twin_rows, twin.factors);
      factorise_twins(one, other, end);
      tiles().reduced().post_tail(tile.first, one.tail(end));
      tiles().reduced().post_tail(twin.first, other.tail(end));
    }
  }

 private:
  /// Calls `pass` with a policy that takes the secants itself, or else refreshes them first. The
  /// processor takes a square root while it sums, and a pass of its own would wait for it.
  template <class Pass>
  double with_fresh_fluxes(const Stage& stage, const Group<Lane>& group, RootBlocks roots,
                           Pass pass) const {
    if constexpr (std::is_same_v<Flux, OnePowerFlux>) {
      const Power power = run().powers[0];
      if (RefreshingFlux<1>::serves(power)) return pass(RefreshingFlux<1>{});
      if (RefreshingFlux<2>::serves(power)) return pass(RefreshingFlux<2>{});
      if (RefreshingFlux<4>::serves(power)) return pass(RefreshingFlux<4>{});
    }
    if (!roots.serves()) GroupPasses{this, &group}.refresh(stage, stage.rule->target);
    return pass(Flux{});
  }

  template <class Policy>
  [[gnu::noinline, gnu::flatten]] double store_residuals(const Stage& stage,
                                                         const Group<Lane>& group) const {
    UpperNorm<Lane> norm;
    for (const Tile<Lane>& tile : group)
      Base::template sweeps<Policy>(tile).store_residuals(stage, tile.factors.constants(), norm);
    return norm.bound();
  }

  template <class Policy>
  [[gnu::noinline, gnu::flatten]] double forward_filled(const Stage& stage, const Tile<Lane> tile,
                                                        RootBlocks roots) const {
    UpperNorm<Lane> norm;
    tiles().reduced().post_tail(tile.first, factorise_filled(Base::template sweeps<Policy>(tile),
                                                             stage, tile.factors, roots, norm));
    return norm.bound();
  }

  RootBlocks roots_ = fills_its_waits<Lane, Flux> ? RootBlocks(run().powers[0]) : RootBlocks();
};

}  // namespace compacton::kernels::cpu
