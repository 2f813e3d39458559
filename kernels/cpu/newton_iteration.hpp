// One Newton iteration on the CPU, from top to bottom. The arithmetic is in the shared sweeps.
#pragma once

#include "kernels/cpu/tiles.hpp"
#include "kernels/stage_sweeps.hpp"

namespace compacton::kernels::cpu {

/// What a group of tiles holds for the present iterate. Each is made from the one before.
enum class Holds { nothing, fluxes, residuals, factors };

template <class Lane, class Flux>
class CpuRing {
 public:
  CpuRing(const RingMemory& memory, const RunCoefficients& run)
      : tiles_(memory, state_columns<Flux>(run)), run_(&run), listener_(memory.listener) {}

  [[gnu::noinline]] Norms iterate(const Stage& stage, Start start) {
    // Eliminate within each stretch. The last iteration has done a part of this.
    const Holds at_start = start == Start::last_iterate ? kept(held_) : Holds::nothing;
    const Norms before = tiles_.for_each([&](const Group<Lane>& group) {
      const double residual = factorise_from(at_start, stage, start, group);
      link_heads(group);
      return Norms{residual, 0, 0, 0};
    });

    // Solve for the separators, which couple the stretches.
    tiles_.reduced().solve();

    // Update the iterate, and measure its residual.
    held_ = expects_another(start, before.residual_before) ? Holds::factors : Holds::residuals;
    last_start_ = start;
    last_ = tiles_.for_each([&](const Group<Lane>& group) {
      factorise_from(kept(Holds::factors), stage, start, group);
      const Norms norms = update(stage, group);
      store_fluxes(stage, stage.rule->target, group);
      const double residual = held_ == Holds::factors
                                  ? factorise_from(Holds::fluxes, stage, start, group)
                                  : store_residuals(stage, group);
      return Norms{before.residual_before, norms.update, residual, norms.amplitude};
    });
    return last_;
  }

  void tell_solved(const Stage& stage) const {
    if (listener_.hear != nullptr) listener_.hear(listener_.context, stage);
  }

  const StepPlan& plan(const StepShape& shape) { return plan_.on_host(*run_, shape); }

  COMPACTON_INLINE double term_size(const Stage& stage, double amplitude) const {
    return five_point_term_size(*run_, stage, amplitude);
  }

  [[gnu::noinline]] double blend(std::int64_t step, const Blend& recipe) const {
    const auto of_group = [&](const Group<Lane>& group) { return blend(step, recipe, group); };
    return tiles_.for_each(of_group).amplitude;
  }

 private:
  /// AVX-512 has the registers to compute residuals while the sweep waits for its divisions, which
  /// makes runs over a tenth faster.
  static constexpr bool sweep_gives_residuals = Lane::stride == 8;

  /// What a group still holds in the next pass. On a ring that outgrows the cache, the next group
  /// overwrites its residuals and factors.
  Holds kept(Holds made) const { return tiles_.keeps_factors() ? made : Holds::fluxes; }

  /// Whether the next elimination may as well give this iteration's residuals, which changes no
  /// bit. Where stages take several iterations, one whose update is far above the tolerance is
  /// seldom the last.
  bool expects_another(Start start, double residual) const {
    const bool takes_several = start == Start::last_iterate || last_start_ == Start::last_iterate;
    const double likely_update = last_.update * (residual / last_.residual_before);
    return sweep_gives_residuals && tiles_.keeps_factors() && takes_several &&
           likely_update > 1000 * run_->tolerance * last_.amplitude;
  }

  /// Returns the norm of the residuals.
  double factorise_from(Holds held, const Stage& stage, Start start,
                        const Group<Lane>& group) const {
    if (held < Holds::fluxes) {
      if (needs_old_fluxes(stage, start)) store_fluxes(stage, 0, group);
      prepare(stage, start, group);
      store_fluxes(stage, stage.rule->target, group);
    }
    if constexpr (sweep_gives_residuals) {
      if (held < Holds::residuals) return eliminate_with_residuals(stage, group[0]);
    }
    const double residual =
        held < Holds::residuals ? store_residuals(stage, group) : last_.residual;
    if (held < Holds::factors)
      eliminate(stage, group, std::make_index_sequence<tiles_in_step(Lane::stride)>());
    return residual;
  }

  StageSweeps<Lane, Flux> sweeps(const Tile<Lane>& tile) const {
    return {run_, tile.shape, tile.row_zero, tiles_.column_size(), tile.first};
  }

  COMPACTON_PASS void prepare(const Stage& stage, Start start, const Group<Lane>& group) const {
    for (const Tile<Lane>& tile : group) sweeps(tile).prepare(stage, start);
  }

  COMPACTON_PASS void store_fluxes(const Stage& stage, int slot, const Group<Lane>& group) const {
    for (const Tile<Lane>& tile : group) sweeps(tile).store_fluxes(stage, slot);
  }

  COMPACTON_PASS double store_residuals(const Stage& stage, const Group<Lane>& group) const {
    UpperNorm<Lane> norm;
    for (const Tile<Lane>& tile : group)
      sweeps(tile).store_residuals(stage, tile.factors.constants(), norm);
    return norm.bound();
  }

  template <std::size_t... Index>
  COMPACTON_PASS void eliminate(const Stage& stage, const Group<Lane>& group,
                                std::index_sequence<Index...> /*tiles*/) const {
    const auto sweep_of = [&](const Tile<Lane> tile) {
      return ForwardSweep(tile.shape, sweeps(tile).newton_rows(stage, tile.factors.constants()),
                          tile.factors);
    };
    const auto in_step = [&](auto... each) {
      sweep_forward(group[0].shape.rows, each...);
      (tiles_.reduced().post_tail(group[Index].first, each.tail()), ...);
    };
    in_step(sweep_of(group[Index])...);
  }

  COMPACTON_PASS double eliminate_with_residuals(const Stage& stage, const Tile<Lane> tile) const {
    UpperNorm<Lane> norm;
    tiles_.reduced().post_tail(
        tile.first, factorise(tile.shape, sweeps(tile).newton_rows(stage, norm), tile.factors));
    return norm.bound();
  }

  COMPACTON_PASS void link_heads(const Group<Lane>& group) const {
    for (const Tile<Lane>& tile : group)
      tiles_.reduced().post_head(tile.first, head_link(tile.shape, tile.factors));
  }

  COMPACTON_PASS Norms update(const Stage& stage, const Group<Lane>& group) const {
    UpperNorm<Lane> largest;
    Lane tallest = 0.0;
    for (const Tile<Lane>& tile : group)
      sweeps(tile).backward(stage, tile.factors, tiles_.reduced().ends(tile.first), largest,
                            tallest);
    return {0, largest.bound(), 0, tallest.worst()};
  }

  COMPACTON_PASS Norms blend(std::int64_t step, const Blend& recipe,
                             const Group<Lane>& group) const {
    double tallest = 0;
    for (const Tile<Lane>& tile : group)
      tallest = worse(tallest, sweeps(tile).blend(step, recipe).worst());
    return {0, 0, 0, tallest};
  }

  Tiles<Lane> tiles_;
  const RunCoefficients* run_;
  StageListener listener_;
  KeptPlan plan_;
  Norms last_{};
  Holds held_ = Holds::nothing;  ///< After the last iteration.
  Start last_start_ = Start::new_stage;
};

}  // namespace compacton::kernels::cpu
