// One run on one core: the shared sweeps, tile after tile.
#pragma once

#include "kernels/band_rows.hpp"
#include "kernels/cpu/kernel_set.hpp"
#include "kernels/cpu/separator_board.hpp"
#include "kernels/stage_sweeps.hpp"
#include "kernels/time_step.hpp"

namespace compacton::kernels::cpu {

/// The tiles of a ring, each named by its first stretch.
template <class Lane>
class Tiles {
 public:
  Tiles(const RingMemory& memory, int columns)
      : memory_(memory),
        rows_(memory.partition.rows()),
        column_size_(memory.partition.column_size()),
        long_stretches_(static_cast<int>(memory.partition.points % memory.partition.stretches)),
        columns_(columns) {}

  int stretches() const { return memory_.partition.stretches; }
  bool keeps_factors() const { return stretches() <= cached_stretches; }
  std::ptrdiff_t column_size() const { return column_size_; }
  SeparatorBoard<Lane> board() const { return {memory_.board, stretches()}; }

  StretchShape<Lane> shape(int first) const {
    Lane index = 0.0;
    for (int lane = 0; lane < Lane::stride; ++lane) index.value[lane] = lane;
    return {rows_, larger(index + (first + 1.0 - long_stretches_), 0.0)};
  }
  double* row_zero(int first) const {
    return memory_.columns + first / Lane::stride * columns_ * column_size_ +
           std::ptrdiff_t{ghost_rows} * Lane::stride;
  }
  Column<Lane> factors(int first) const {
    return {memory_.factors + (keeps_factors() ? first * rows_ * factor_columns : 0)};
  }

 private:
  RingMemory memory_;
  std::ptrdiff_t rows_;
  std::ptrdiff_t column_size_;
  int long_stretches_;
  std::ptrdiff_t columns_;
};

template <class Lane, class Flux>
class TiledRing {
 public:
  TiledRing(const RingMemory& memory, const RunCoefficients& run)
      : tiles_(memory, state_columns<Flux>(run)), run_(&run) {}

  const StepPlan& plan(const StepShape& shape) { return plan_.on_host(*run_, shape); }

  [[gnu::noinline]] Norms iterate(const Stage& stage, Start start) const {
    Norms norms{};
    for (int first = 0; first < tiles_.stretches(); first += Lane::stride) {
      start_iteration(TilePasses{this, first}, stage, start);
      norms.residual_before = worse(norms.residual_before, forward(stage, first));
    }
    solve_separators();
    for (int first = 0; first < tiles_.stretches(); first += Lane::stride) {
      if (!tiles_.keeps_factors()) refactor(stage, first);
      const double update = backward(stage, first);
      TilePasses{this, first}.refresh(stage, stage.rule->target);
      norms = worse(norms, check(stage, first));
      norms.update = worse(norms.update, update);
    }
    return norms;
  }

  [[gnu::noinline]] double blend(std::int64_t step, const Blend& recipe) const {
    double amplitude = 0;
    for (int first = 0; first < tiles_.stretches(); first += Lane::stride) {
      amplitude = worse(amplitude, sweeps(first).blend(step, recipe).worst());
    }
    return amplitude;
  }

 private:
  StageSweeps<Lane, Flux> sweeps(int first) const {
    return {run_, tiles_.shape(first), tiles_.row_zero(first), tiles_.column_size()};
  }

  // Each pass is compiled on its own, so that it has all the registers to itself.
  struct TilePasses {
    const TiledRing* ring;
    int first;

    [[gnu::noinline, gnu::flatten]] void prepare(const Stage& stage, Start start) const {
      ring->sweeps(first).prepare(stage, start);
    }
    [[gnu::noinline, gnu::flatten]] void refresh(const Stage& stage, int slot) const {
      ring->sweeps(first).refresh(stage, slot);
    }
  };

  [[gnu::noinline, gnu::flatten]] double forward(const Stage& stage, int first) const {
    Lane residual = 0.0;
    tiles_.board().post(first, sweeps(first).forward(stage, tiles_.factors(first), residual));
    return residual.worst();
  }

  [[gnu::noinline, gnu::flatten]] void refactor(const Stage& stage, int first) const {
    eliminate(tiles_.shape(first), sweeps(first).newton_rows(stage), tiles_.factors(first));
  }

  [[gnu::noinline, gnu::flatten]] void solve_separators() const { tiles_.board().solve(); }

  [[gnu::noinline, gnu::flatten]] double backward(const Stage& stage, int first) const {
    return sweeps(first).backward(stage, tiles_.factors(first), tiles_.board().ends(first)).worst();
  }

  [[gnu::noinline, gnu::flatten]] Norms check(const Stage& stage, int first) const {
    Lane residual = 0.0;
    Lane amplitude = 0.0;
    sweeps(first).check(stage, residual, amplitude);
    return {0, 0, residual.worst(), amplitude.worst()};
  }

  Tiles<Lane> tiles_;
  const RunCoefficients* run_;
  KeptPlan plan_;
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
    tiles.board().post(first, eliminate(tiles.shape(first), rows(first), tiles.factors(first)));
  }
  tiles.board().solve();
  for (int first = 0; first < tiles.stretches(); first += Lane::stride) {
    if (!tiles.keeps_factors()) eliminate(tiles.shape(first), rows(first), tiles.factors(first));
    rows(first).finish(tiles.shape(first), tiles.factors(first), tiles.board().ends(first));
  }
}

template <class Lane>
constexpr KernelSet kernels_for() {
  return {Lane::stride, advance_ring<Lane>, solve_ring<Lane>};
}

}  // namespace compacton::kernels::cpu
