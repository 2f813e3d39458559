#include "host/discretisation/blocks/explicit_limit.hpp"

#include <algorithm>
#include <numbers>

#include "host/domain/small_matrices.hpp"
#include "kernels/blocks/grid_equations.hpp"

namespace compacton {
namespace {

using namespace kernels::blocks;

/// Of each point, its rows of dE/du_t and then of dE/du.
std::vector<double> all_rows(const Program& program, std::span<const double> state, double t) {
  const Layout layout(program);
  const std::ptrdiff_t size = program.fields * layout.column_size();
  const Buffer room(2 * size);
  for (int f = 0; f < program.fields; ++f)
    layout.write(&state[f * program.points], room.data() + f * layout.column_size());
  GridEquations equations(program, layout, portable_passes);
  equations.set_time(t);
  equations.evaluate(room.data(), room.data() + size);
  const std::int64_t unknowns = program.points * program.fields;
  const int width = program.row_width();
  std::vector<double> rows(2 * unknowns * width);
  for (const int half : {0, 1}) {
    equations.weigh({static_cast<double>(half), 1.0 - half});
    equations.for_each_entry([&](std::int64_t row, std::int64_t column, double entry) {
      const std::int64_t point = row / program.fields;
      const std::int64_t k =
          (column - (point - program.reach) * program.fields + unknowns) % unknowns;
      if (k < width)
        rows[((2 * point + half) * program.fields + row % program.fields) * width + k] += entry;
    });
  }
  return rows;
}

}  // namespace

double longest_explicit_step(std::complex<double> rate) {
  rate.real(std::min(0.0, rate.real()));
  const double size = std::abs(rate);
  if (size == 0) return HUGE_VAL;
  double stable = 2.5;
  double unstable = 3;
  for (int halving = 0; halving < 12; ++halving) {
    const double middle = (stable + unstable) / 2;
    const std::complex<double> z = rate * (middle / size);
    (std::norm(1.0 + z * (1.0 + z / 2.0 * (1.0 + z / 3.0 * (1.0 + z / 4.0)))) <= 1 ? stable
                                                                                   : unstable) =
        middle;
  }
  return stable / size;
}

std::vector<std::complex<double>> frozen_rates(const Program& program,
                                               std::span<const double> state, double t, int waves) {
  constexpr std::int64_t groups = 8;
  const std::vector<double> rows = all_rows(program, state, t);
  const int width = program.row_width();
  const int half = program.fields * width;
  const std::int64_t first = program.ends ? program.reach : 0;
  const std::int64_t count = program.points - 2 * first;
  const auto stiffness = [&](std::int64_t point) {
    std::array<double, 2> sums{};
    for (int k = 0; k < 2 * half; ++k) sums[k / half] += std::abs(rows[2 * half * point + k]);
    return sums[1] / sums[0];
  };
  // On a tiny ring one site is several neighbours at once, so only the waves that fit it will do.
  const double between =
      program.points > 2 * program.reach ? 1.0 / waves : 2.0 / static_cast<double>(program.points);
  std::vector<std::complex<double>> all;
  for (std::int64_t group = 0; group < groups; ++group) {
    std::int64_t point = first + group * count / groups;
    for (std::int64_t m = point + 1; m < first + (group + 1) * count / groups; ++m)
      point = stiffness(m) > stiffness(point) ? m : point;
    for (int wave = 0; wave <= waves; ++wave) {
      WaveEquations equations(program.fields);
      for (int j = 0; j <= 2 * program.reach; ++j) {
        const std::complex<double> turn =
            std::polar(1.0, std::numbers::pi * wave * between * (j - program.reach));
        for (int k = 0; k < program.fields * program.fields; ++k) {
          const int e = k / program.fields;
          const int f = k % program.fields;
          const double* entry = &rows[2 * half * point + e * width + j * program.fields + f];
          equations.mass(e, f) += entry[0] * turn;
          equations.stiffness(e, f) += entry[half] * turn;
        }
      }
      const std::vector<std::complex<double>> rates = equations.rates();
      if (rates.empty()) return {};
      all.insert(all.end(), rates.begin(), rates.end());
    }
  }
  return all;
}

}  // namespace compacton
