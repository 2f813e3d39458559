// One run on the CPU: the shared sweeps, tile after tile, by one thread or by a team.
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
  bool keeps_factors() const { return cpu::keeps_factors(memory_.partition); }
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
  Column<Lane> factors(int first, double* scratch) const {
    return {keeps_factors() ? memory_.factors + first * rows_ * factor_columns : scratch};
  }

  /// The worst of `visit(first, scratch)` over the tiles.
  template <class Visit>
  Norms for_each(const Visit& visit) const {
    const auto work = [](const void* context, int first_tile, int end_tile, double* scratch) {
      Norms norms{};
      for (int tile = first_tile; tile < end_tile; ++tile)
        norms = worse(norms, (*static_cast<const Visit*>(context))(tile * Lane::stride, scratch));
      return norms;
    };
    if (memory_.team == nullptr)
      return work(&visit, 0, stretches() / Lane::stride, memory_.factors);
    return run_pass(*memory_.team, {work, &visit}, memory_.factors);
  }

 private:
  RingMemory memory_;
  std::ptrdiff_t rows_;
  std::ptrdiff_t column_size_;
  int long_stretches_;
  std::ptrdiff_t columns_;
};

template <class Lane>
[[gnu::noinline, gnu::flatten]] void solve_separators(SeparatorBoard<Lane> board, double faded) {
  board.solve(faded);
}

template <class Lane, class Flux>
class TiledRing {
 public:
  TiledRing(const RingMemory& memory, const RunCoefficients& run)
      : tiles_(memory, state_columns<Flux>(run)), run_(&run) {}

  const StepPlan& plan(const StepShape& shape) { return plan_.on_host(*run_, shape); }

  [[gnu::noinline]] Norms iterate(const Stage& stage, Start start) const {
    const Norms before = tiles_.for_each([&](int first, double* scratch) {
      start_iteration(TilePasses{this, first}, stage, start);
      return Norms{forward(stage, first, scratch), 0, 0, 0};
    });
    solve_separators<Lane>(tiles_.board(), faded_for_newton);
    return worse(before, tiles_.for_each([&](int first, double* scratch) {
      if (!tiles_.keeps_factors()) refactor(stage, first, scratch);
      Norms norms = backward(stage, first, scratch);
      finish_iteration(TilePasses{this, first}, stage, norms);
      return norms;
    }));
  }

  [[gnu::noinline]] double blend(std::int64_t step, const Blend& recipe) const {
    return tiles_
        .for_each([&](int first, double* /*scratch*/) {
          return Norms{0, 0, 0, blend_tile(step, recipe, first)};
        })
        .amplitude;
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
    [[gnu::noinline, gnu::flatten]] double check(const Stage& stage) const {
      return ring->sweeps(first).check(stage);
    }
  };

  [[gnu::noinline, gnu::flatten]] double forward(const Stage& stage, int first,
                                                 double* scratch) const {
    Lane residual = 0.0;
    const Column<Lane> factors = tiles_.factors(first, scratch);
    tiles_.board().post_tail(first, sweeps(first).forward(stage, factors, residual));
    tiles_.board().post_head(first, head_link(tiles_.shape(first), factors, faded_for_newton));
    return residual.worst();
  }

  [[gnu::noinline, gnu::flatten]] void refactor(const Stage& stage, int first,
                                                double* scratch) const {
    factorise(tiles_.shape(first), sweeps(first).newton_rows(stage), tiles_.factors(first, scratch),
              faded_for_newton);
  }

  [[gnu::noinline, gnu::flatten]] Norms backward(const Stage& stage, int first,
                                                 double* scratch) const {
    return sweeps(first).backward(stage, tiles_.factors(first, scratch),
                                  tiles_.board().ends(first));
  }

  [[gnu::noinline, gnu::flatten]] double blend_tile(std::int64_t step, const Blend& recipe,
                                                    int first) const {
    return sweeps(first).blend(step, recipe).worst();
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
