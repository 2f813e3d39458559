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

template <class Lane>
[[gnu::noinline, gnu::flatten]] void solve_separators(SeparatorBoard<Lane> board, double faded) {
  // On small rings the arithmetic of addresses would be a third of the work.
  if (board.stretches() == 8) return SeparatorBoard<Lane>(board.memory(), 8).solve(faded);
  board.solve(faded);
}

template <class Lane, class Flux>
class TiledRing {
 public:
  TiledRing(const RingMemory& memory, const RunCoefficients& run)
      : tiles_(memory, state_columns<Flux>(run)), run_(&run) {}

  const StepPlan& plan(const StepShape& shape) { return plan_.on_host(*run_, shape); }

  [[gnu::noinline]] Norms iterate(const Stage& stage, Start start) {
    const bool is_new = start != Start::last_iterate;
    const bool keeps_factors = tiles_.keeps_factors();
    const Norms before = tiles_.for_each([&](int group, double* scratch) {
      if (is_new) start_iteration(GroupPasses{this, group}, stage, start);
      const double residual =
          is_new || !keeps_factors ? store_residuals(stage, group, scratch) : last_residual_;
      forward(stage, group, scratch);
      link_heads(stage, group, scratch);
      return Norms{residual, 0, 0, 0};
    });
    solve_separators<Lane>(tiles_.board(), stage.faded);
    const Norms after = tiles_.for_each([&](int group, double* scratch) {
      if (!keeps_factors) {
        store_residuals(stage, group, scratch);
        forward(stage, group, scratch);
      }
      Norms norms = backward(stage, group, scratch);
      GroupPasses{this, group}.refresh(stage, stage.rule->target);
      norms.residual = store_residuals(stage, group, scratch);
      return norms;
    });
    last_residual_ = after.residual;
    return {before.residual_before, after.update, after.residual, after.amplitude};
  }

  [[gnu::noinline]] double blend(std::int64_t step, const Blend& recipe) const {
    return tiles_
        .for_each([&](int group, double* /*scratch*/) {
          return Norms{0, 0, 0, blend_group(step, recipe, group)};
        })
        .amplitude;
  }

 private:
  StageSweeps<Lane, Flux> sweeps(int first) const {
    return {run_, tiles_.shape(first), tiles_.row_zero(first), tiles_.column_size()};
  }

  template <class Visit>
  static void for_tiles(int group, Visit visit) {
    for (int tile = 0; tile < tiles_in_step(Lane::stride); ++tile)
      visit(group + tile * Lane::stride);
  }

  // Each pass is compiled on its own, so that it has all the registers to itself.
  struct GroupPasses {
    const TiledRing* ring;
    int group;

    [[gnu::noinline, gnu::flatten]] void prepare(const Stage& stage, Start start) const {
      for_tiles(group, [&](int first) { ring->sweeps(first).prepare(stage, start); });
    }
    [[gnu::noinline, gnu::flatten]] void refresh(const Stage& stage, int slot) const {
      for_tiles(group, [&](int first) { ring->sweeps(first).refresh(stage, slot); });
    }
  };

  [[gnu::noinline, gnu::flatten]] double store_residuals(const Stage& stage, int group,
                                                         double* scratch) const {
    UpperNorm<Lane> norm;
    for_tiles(group, [&](int first) {
      sweeps(first).store_residuals(stage, tiles_.factors(first, scratch).constants(), norm);
    });
    return norm.bound();
  }

  [[gnu::noinline, gnu::flatten]] void forward(const Stage& stage, int first,
                                               double* scratch) const {
    const Factors<Lane> factors = tiles_.factors(first, scratch);
    const StretchShape<Lane> shape = tiles_.shape(first);
    const auto rows = sweeps(first).newton_rows(stage, factors.constants());
    if constexpr (tiles_in_step(Lane::stride) == 1) {
      tiles_.board().post_tail(first, factorise(shape, rows, factors, stage.faded));
    } else {
      const int second = first + Lane::stride;
      const Factors<Lane> more_factors = tiles_.factors(second, scratch);
      const auto more_rows = sweeps(second).newton_rows(stage, more_factors.constants());
      TwinSweep one(shape, rows, factors);
      TwinSweep other(tiles_.shape(second), more_rows, more_factors);
      factorise_twins(one, other, shape.rows - 2, stage.faded);
      tiles_.board().post_tail(first, one.tail(shape.rows - 2));
      tiles_.board().post_tail(second, other.tail(shape.rows - 2));
    }
  }

  [[gnu::noinline, gnu::flatten]] void link_heads(const Stage& stage, int group,
                                                  double* scratch) const {
    for_tiles(group, [&](int first) {
      tiles_.board().post_head(
          first, head_link(tiles_.shape(first), tiles_.factors(first, scratch), stage.faded));
    });
  }

  [[gnu::noinline, gnu::flatten]] Norms backward(const Stage& stage, int group,
                                                 double* scratch) const {
    Lane update = 0.0;
    Lane amplitude = 0.0;
    for_tiles(group, [&](int first) {
      sweeps(first).backward(stage, tiles_.factors(first, scratch), tiles_.board().ends(first),
                             update, amplitude);
    });
    return {0, update.worst(), 0, amplitude.worst()};
  }

  [[gnu::noinline, gnu::flatten]] double blend_group(std::int64_t step, const Blend& recipe,
                                                     int group) const {
    double tallest = 0;
    for_tiles(group, [&](int first) {
      tallest = worse(tallest, sweeps(first).blend(step, recipe).worst());
    });
    return tallest;
  }

  Tiles<Lane> tiles_;
  const RunCoefficients* run_;
  KeptPlan plan_;
  double last_residual_ =
      0;  ///< The residuals themselves wait among the factors, if those are kept.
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
  const auto rows = [&](int first) {
    return BandRows<Lane>{tiles.row_zero(first), tiles.column_size()};
  };
  for (int first = 0; first < tiles.stretches(); first += Lane::stride) {
    tiles.board().post(
        first, eliminate(tiles.shape(first), rows(first), tiles.factors(first, memory.factors)));
  }
  solve_separators(tiles.board(), faded_for_solves);
  for (int first = 0; first < tiles.stretches(); first += Lane::stride) {
    if (!tiles.keeps_factors())
      eliminate(tiles.shape(first), rows(first), tiles.factors(first, memory.factors));
    rows(first).finish(tiles.shape(first), tiles.factors(first, memory.factors),
                       tiles.board().ends(first));
  }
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
