#include "kernels/cpu/ring_storage.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <new>

#include "kernels/cpu/cpu_backend.hpp"
#include "kernels/stage_sweeps.hpp"

namespace compacton::kernels::cpu {
namespace {

constexpr std::size_t cache_line = 64;
constexpr std::size_t huge_page = std::size_t{2} << 20U;

struct Extents {
  std::ptrdiff_t columns, factors, reduced;

  Extents(const Partition& partition, int column_count)
      : columns(partition.column_size() * column_count * partition.tiles()),
        factors(factor_lanes(partition.rows()) * (keeps_factors(partition)
                                                      ? partition.stretches
                                                      : stretches_in_group(partition.tile_width))),
        reduced(std::ptrdiff_t{reduced_arrays} * (partition.stretches + partition.tile_width)) {}

  std::size_t bytes() const { return (columns + factors + reduced) * sizeof(double); }
};

/// On small pages a ring that should just fit the second-level cache collides with itself there.
double* allocate(std::size_t bytes, std::unique_ptr<void, decltype(&std::free)>& owner) {
  const std::size_t alignment = bytes > huge_page / 8 ? huge_page : cache_line;
  const std::size_t rounded = (bytes + alignment - 1) / alignment * alignment;
  // Aligned by hand, since glibc's aligned_alloc fragments the heap over thousands of runs.
  std::size_t room = rounded + alignment;
  owner.reset(std::malloc(room));
  void* memory = owner.get();
  if (memory == nullptr) throw std::bad_alloc();
  std::align(alignment, rounded, memory, room);
#ifdef MADV_HUGEPAGE
  if (alignment == huge_page) madvise(memory, rounded, MADV_HUGEPAGE);
#endif
  std::memset(memory, 0, bytes);
  return static_cast<double*>(memory);
}

}  // namespace

const KernelSet& kernels_for([[maybe_unused]] int stretches,
                             [[maybe_unused]] InstructionSet instructions) {
#if defined(__x86_64__)
  const auto fits = [=](const KernelSet& set) {
    return stretches >= stretches_in_group(set.lane_width);
  };
  if (instructions == InstructionSet::avx512 && fits(avx512_kernels)) return avx512_kernels;
  if (instructions != InstructionSet::portable && fits(avx2_kernels)) return avx2_kernels;
#endif
  return portable_kernels;
}

RingStorage::RingStorage(std::int64_t points, int stretches, int columns,
                         InstructionSet instructions)
    : kernels_(&kernels_for(stretches, instructions)), columns_(columns) {
  const Partition partition{points, stretches, kernels_->lane_width};
  const Extents extents(partition, columns);
  double* start = allocate(extents.bytes(), buffer_);
  double* factors = start + extents.columns;
  memory_ = {partition, start, factors, factors + extents.factors};
}

template <class Visit>
void RingStorage::for_stretches(Visit visit) const {
  const int width = stretches_in_group(memory_.partition.tile_width);
  run_pass(memory_, [&](int first_group, int end_group, double* /*scratch*/) {
    for (int stretch = first_group * width; stretch < end_group * width; ++stretch) visit(stretch);
    return Norms{};
  });
}

void RingStorage::write(int column, const double* ring) {
  const Partition& partition = memory_.partition;
  for_stretches([&](int stretch) {
    partition.scatter(stretch, ring, memory_.columns + partition.offset(stretch, column, columns_));
  });
}

void RingStorage::read(int column, double* ring) const {
  const Partition& partition = memory_.partition;
  for_stretches([&](int stretch) {
    partition.gather(stretch, memory_.columns + partition.offset(stretch, column, columns_), ring);
  });
}

std::int64_t run_bytes(const RunCoefficients& run) {
  const Partition partition{run.points, run.stretches, portable_kernels.lane_width};
  return static_cast<std::int64_t>(Extents(partition, state_columns(run)).bytes());
}

}  // namespace compacton::kernels::cpu
