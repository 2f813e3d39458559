// Partitioned elimination on blocks, without pivoting. docs/method.md has the method.
#pragma once

#include "kernels/blocks/passes.hpp"
#include "kernels/elementary.hpp"

namespace compacton::kernels::blocks {

/// `Count` is `count` where that is known when compiling, and otherwise 0.
template <int Count, class Visit>
COMPACTON_INLINE void repeat(int count, const Visit& visit) {
  if constexpr (Count > 0) {
#ifdef __CUDA_ARCH__
#pragma unroll
#elif !defined(__CUDACC__)
#pragma GCC unroll 32
#endif
    for (int k = 0; k < Count; ++k) visit(k);
  } else {
    COMPACTON_ROW_BY_ROW
    for (int k = 0; k < count; ++k) visit(k);
  }
}

/// The stretches that share one lane. `Fields` and `Reach` are 0 to serve any sizes, with the same
/// arithmetic in the same order.
template <class Lane, int Fields, int Reach>
class BlockSweep {
 public:
  COMPACTON_INLINE BlockSweep(const Interior& interior, int stretch)
      : fields_(interior.fields),
        reach_(interior.reach),
        rows_(interior.rows),
        column_size_(interior.column_size),
        stretch_(stretch),
        ahead_(interior.ahead + stretch),
        spikes_(interior.spikes + stretch),
        spike_rows_(interior.spike_rows[stretch]) {}

  COMPACTON_INLINE std::ptrdiff_t spike_rows() const { return spike_rows_; }

  COMPACTON_INLINE void eliminate(const EntryRows* entries, const double* residuals,
                                  std::ptrdiff_t first, std::ptrdiff_t end) {
    std::ptrdiff_t i = first;
    for (; i < end && i < spike_rows_; ++i) {
      eliminate_point<true>(entries, (i - first) * stretches, residuals, i);
      if (is_checked(i)) truncate_spikes(i);
    }
    for (; i < end; ++i) eliminate_point<false>(entries, (i - first) * stretches, residuals, i);
  }

  COMPACTON_INLINE void condense(const double* entries, std::ptrdiff_t first, int count,
                                 double* condensed) const {
    const Numbers given{const_cast<double*>(entries) + stretch_};
    Lane size = 0.0;
    for (int k = 0; k < count * fields(); ++k) size = larger(size, magnitude(given[k]));
    std::array<Lane, most_block> window{};
    std::array<Lane, most_block> before{};
    Lane constant = 0.0;
    over_block([&](int k) { window[k] = given[k]; });
    for (std::ptrdiff_t i = first; i < rows_; ++i) {
      const std::ptrdiff_t entering = i - first + reach();
      std::array<Lane, most_at_point> own;
      over_fields([&](int f) { own[f] = window[f]; });
      over_block([&](int k) {
        const int next = k + fields();
        window[k] = next < block()     ? window[next < block() ? next : 0]
                    : entering < count ? given[entering * fields() + next - block()]
                                       : Lane(0.0);
      });
      over_fields([&](int f) {
        const Numbers row = ahead(i, f);
        over_block([&](int k) { window[k] = mul_add(own[f], row[k], window[k]); });
        constant = mul_add(own[f], row[block()], constant);
        if (i < spike_rows_)
          over_block([&](int k) { before[k] = mul_add(own[f], spike(i, f)[k], before[k]); });
      });
      if (!is_checked(i) || entering < count) continue;
      Lane left = 0.0;
      over_block([&](int k) { left = larger(left, magnitude(window[k])); });
      const Lane matters = larger(left - size * negligible_coupling, 0.0);
      over_block([&](int k) { window[k] = where(matters, window[k], Lane(0.0)); });
      if (!matters.any()) break;
    }
    const Numbers result{condensed + stretch_};
    over_block([&](int k) {
      result.set(k, before[k]);
      result.set(block() + k, window[k]);
    });
    result.set(2 * block(), constant);
  }

  COMPACTON_INLINE void substitute(double* update) const {
    const auto of_field = [&](int f) { return Numbers{update + f * column_size_ + stretch_}; };
    std::array<Lane, most_block> before;
    std::array<Lane, most_block> after;
    over_block([&](int k) {
      before[k] = of_field(k % fields())[k / fields() - reach()];
      after[k] = of_field(k % fields())[rows_ + k / fields()];
    });
    for (std::ptrdiff_t i = rows_ - 1; i >= 0; --i) {
      std::array<Lane, most_at_point> own;
      over_fields([&](int f) {
        const Numbers row = ahead(i, f);
        Lane sum = row[block()];
        if (i < spike_rows_)
          over_block([&](int k) { sum = mul_add(spike(i, f)[k], before[k], sum); });
        // The nearest point is the latest to be known.
        over_block(
            [&](int k) { sum = mul_add(row[block() - 1 - k], after[block() - 1 - k], sum); });
        own[f] = sum;
        of_field(f).set(i, sum);
      });
      over_block([&](int k) {
        const int to = block() - 1 - k;
        after[to] = to >= fields() ? after[to >= fields() ? to - fields() : 0]
                                   : own[to < fields() ? to : 0];
      });
    }
  }

 private:
  using Numbers = Column<Lane, stretches / Lane::stride>;
  static constexpr int most_at_point = Fields > 0 ? Fields : most_fields;
  static constexpr int most_block = Fields > 0 ? Fields* Reach : most_fields* most_reach;
  /// Couplings decay along a stretch. Below this share, rounding has long hidden them.
  static constexpr double negligible_coupling = 0x1p-64;

  /// A point's equation once the earlier points are eliminated.
  struct Equation {
    std::array<Lane, 2 * most_block + most_at_point> band;
    std::array<Lane, most_block> spike;
    Lane constant;
  };

  COMPACTON_INLINE int fields() const { return Fields > 0 ? Fields : fields_; }
  COMPACTON_INLINE int reach() const { return Fields > 0 ? Reach : reach_; }
  COMPACTON_INLINE int block() const { return fields() * reach(); }
  COMPACTON_INLINE void over_fields(const auto& visit) const { repeat<Fields>(fields_, visit); }
  COMPACTON_INLINE void over_block(const auto& visit) const {
    repeat<Fields * Reach>(block(), visit);
  }
  COMPACTON_INLINE static bool is_checked(std::ptrdiff_t i) { return i % 8 == 7; }

  /// Its constant comes last.
  COMPACTON_INLINE Numbers ahead(std::ptrdiff_t i, int f) const {
    return {ahead_ + ((i + reach()) * fields() + f) * (block() + 1) * stretches};
  }
  COMPACTON_INLINE Numbers spike(std::ptrdiff_t i, int f) const {
    return {spikes_ + ((i + reach()) * fields() + f) * block() * stretches};
  }

  template <bool HasSpike>
  COMPACTON_INLINE void eliminate_point(const EntryRows* entries, std::ptrdiff_t offset,
                                        const double* residuals, std::ptrdiff_t i) const {
    constexpr int known_width = Fields * (2 * Reach + 1);
    const int width = 2 * block() + fields();
    std::array<Equation, most_at_point> point;
    over_fields([&](int e) {
      Equation& own = point[e];
      repeat<known_width>(width, [&](int k) {
        const EntryRows entry = entries[e * width + k];
        own.band[k] = Lane::load(entry.values + stretch_ + (offset & entry.mask));
      });
      own.constant = Lane::load(residuals + e * column_size_ + i * stretches + stretch_);
      if constexpr (HasSpike) over_block([&](int k) { own.spike[k] = 0.0; });
      over_block([&](int earlier) {
        const int depth = earlier / fields();
        const Lane factor = own.band[earlier];
        const Numbers row = ahead(i - reach(), earlier);
        over_block([&](int k) {
          Lane& entry = own.band[(depth + 1) * fields() + k];
          entry = mul_add(factor, row[k], entry);
        });
        own.constant = mul_add(factor, row[block()], own.constant);
        if constexpr (HasSpike) {
          const Numbers far = spike(i - reach(), earlier);
          over_block([&](int k) { own.spike[k] = mul_add(factor, far[k], own.spike[k]); });
        }
      });
    });
    solve_within_point<HasSpike>(point);
    over_fields([&](int e) {
      over_block([&](int k) { ahead(i, e).set(k, point[e].band[block() + fields() + k]); });
      ahead(i, e).set(block(), point[e].constant);
      if constexpr (HasSpike) over_block([&](int k) { spike(i, e).set(k, point[e].spike[k]); });
    });
  }

  /// By Gauss and Jordan. Each equation then gives its own field.
  template <bool HasSpike>
  COMPACTON_INLINE void solve_within_point(std::array<Equation, most_at_point>& point) const {
    over_fields([&](int p) {
      const auto over_rest = [&](Equation& own, const auto& change) {
        const Equation& pivot = point[p];
        const auto in_band = [&](int k) { own.band[k] = change(own.band[k], pivot.band[k]); };
        over_fields([&](int f) {
          if (f > p) in_band(block() + f);
        });
        over_block([&](int k) { in_band(block() + fields() + k); });
        own.constant = change(own.constant, pivot.constant);
        if constexpr (HasSpike)
          over_block([&](int k) { own.spike[k] = change(own.spike[k], pivot.spike[k]); });
      };
      const Lane scale = Lane(-1.0) / point[p].band[block() + p];
      over_rest(point[p], [&](Lane own, Lane /*same*/) { return own * scale; });
      over_fields([&](int e) {
        if (e == p) return;
        const Lane factor = point[e].band[block() + p];
        over_rest(point[e], [&](Lane own, Lane pivot) { return mul_add(factor, pivot, own); });
      });
    });
  }

  /// Each stretch decides for itself, so its bits do not depend on which others share its lane.
  COMPACTON_INLINE void truncate_spikes(std::ptrdiff_t i) {
    const Numbers newest = spike(i + 1 - reach(), 0);
    const int count = block() * block();
    Lane size = 0.0;
    for (int k = 0; k < count; ++k) size = larger(size, magnitude(newest[k]));
    const Lane matters = larger(size - negligible_coupling, 0.0);
    for (int k = 0; k < count; ++k) newest.set(k, where(matters, newest[k], Lane(0.0)));
    if (!matters.any()) spike_rows_ = i + 1;
  }

  int fields_, reach_;
  std::ptrdiff_t rows_, column_size_;
  int stretch_;
  double *ahead_, *spikes_;
  std::ptrdiff_t spike_rows_;
};

template <class Lane, int Fields, int Reach>
struct SweepsOver {
  using Sweep = BlockSweep<Lane, Fields, Reach>;

  COMPACTON_PASS static void eliminate(Interior& interior, const EntryRows* entries,
                                       const double* residuals, std::ptrdiff_t first,
                                       std::ptrdiff_t end) {
    COMPACTON_ROW_BY_ROW
    for (int stretch = 0; stretch < stretches; stretch += Lane::stride) {
      Sweep sweep(interior, stretch);
      sweep.eliminate(entries, residuals, first, end);
      interior.spike_rows[stretch] = sweep.spike_rows();
    }
  }

  COMPACTON_PASS static void condense(const Interior& interior, const double* entries,
                                      std::ptrdiff_t first, int count, double* condensed) {
    COMPACTON_ROW_BY_ROW
    for (int stretch = 0; stretch < stretches; stretch += Lane::stride)
      Sweep(interior, stretch).condense(entries, first, count, condensed);
  }

  COMPACTON_PASS static void substitute(const Interior& interior, double* update) {
    COMPACTON_ROW_BY_ROW
    for (int stretch = 0; stretch < stretches; stretch += Lane::stride)
      Sweep(interior, stretch).substitute(update);
  }

  static constexpr Sweeps all{eliminate, condense, substitute};
};

/// The usual sizes have their loops unrolled, where a fused multiply-add is an instruction.
template <class Lane>
Sweeps sweeps_for([[maybe_unused]] int fields, [[maybe_unused]] int reach) {
#if defined(__AVX2__) || defined(__aarch64__)
  if (fields == 1 && reach == 1) return SweepsOver<Lane, 1, 1>::all;
  if (fields == 1 && reach == 2) return SweepsOver<Lane, 1, 2>::all;
  if (fields == 1 && reach == 3) return SweepsOver<Lane, 1, 3>::all;
  if (fields == 2 && reach == 1) return SweepsOver<Lane, 2, 1>::all;
  if (fields == 2 && reach == 2) return SweepsOver<Lane, 2, 2>::all;
  if (fields == 4 && reach == 2) return SweepsOver<Lane, 4, 2>::all;
#endif
  return SweepsOver<Lane, 0, 0>::all;
}

}  // namespace compacton::kernels::blocks
