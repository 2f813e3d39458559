// With k the slopes, h k at a solved stage is its value less its base, and h (k1 + k2) is the
// second value less u. So every base is a blend of earlier values, and G is never evaluated again.
#include "host/model/esdirk.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace compacton {
namespace {

/// The weights of (value - u), by implicit stage.
using StageMix = std::array<double, kernels::most_stages>;

class EsdirkBuilder {
 public:
  explicit EsdirkBuilder(const EsdirkTable& table)
      : table_(&table), stages_(static_cast<int>(table.rows.size())) {}

  kernels::Rule rule() {
    const int scratch = kernels::level_count + stages_ - 1;
    kernels::Rule rule{.stages = stages_, .slots = scratch + 1, .diagonal = {table_->diagonal}};
    for (int i = 0; i < stages_; ++i) {
      bases_[i] = i == 0 ? StageMix{} : mix_of(table_->rows[i]);
      kernels::StageRule& stage = rule.stage[i];
      stage = {.known = i == 0 ? kernels::Known::explicit_half : kernels::Known::mass,
               .base = i == 0 ? 0 : scratch,
               .target = slot_of(i),
               .time = time_of(i)};
      if (i == 0) continue;
      rule.stage[i - 1].then = blend_of(bases_[i], scratch);
      choose_nodes(i, stage);
    }

    std::vector<double> error = table_->rows.back();
    error.push_back(table_->diagonal);
    for (std::size_t j = 0; j < error.size(); ++j) error[j] -= table_->companion[j];
    StageMix base = mix_of(error);
    for (int j = 0; j < stages_; ++j) base[j] += bases_[stages_ - 1][j];
    const double lone_slope = (error[0] - error[1]) / table_->diagonal;
    rule.estimate = {table_->estimate_order,
                     blend_of(base, scratch),
                     {.known = lone_slope == 0 ? kernels::Known::mass : kernels::Known::sloped,
                      .base = scratch,
                      .target = slot_of(0),
                      .slope_weight = lone_slope}};
    return rule;
  }

 private:
  int slot_of(int stage) const {
    return stage + 1 == stages_ ? kernels::new_state : kernels::level_count + stage;
  }

  double time_of(int stage) const {
    return std::accumulate(table_->rows[stage].begin(), table_->rows[stage].end(),
                           table_->diagonal);
  }

  /// Of dt times the sum of weight * k, taking the first weight to be the second.
  StageMix mix_of(const std::vector<double>& weights) const {
    StageMix mix{};
    for (std::size_t i = 0; i + 1 < weights.size(); ++i) {
      const double weight = weights[i + 1] / table_->diagonal;
      mix[i] += weight;
      for (std::size_t j = 0; j < i; ++j) mix[j] -= weight * bases_[i][j];
    }
    return mix;
  }

  kernels::Blend blend_of(const StageMix& mix, int target) const {
    kernels::Blend blend{target};
    for (int i = 0; i < stages_; ++i) {
      if (mix[i] != 0) blend.term[blend.terms++] = {slot_of(i), mix[i]};
    }
    return blend;
  }

  /// The present level, the stage values nearest in time, and then earlier levels.
  void choose_nodes(int index, kernels::StageRule& stage) const {
    std::vector<int> earlier(index);
    std::iota(earlier.begin(), earlier.end(), 0);
    std::sort(earlier.begin(), earlier.end(), [&](int a, int b) {
      return std::abs(time_of(a) - stage.time) < std::abs(time_of(b) - stage.time);
    });
    const int values = std::min(index, kernels::level_count - 1);
    for (int k = 0; k < values; ++k)
      stage.nodes[kernels::level_count - 1 - k] = {slot_of(earlier[k]), false, time_of(earlier[k])};
  }

  const EsdirkTable* table_;
  int stages_;
  std::array<StageMix, kernels::most_stages> bases_{};
};

}  // namespace

kernels::Rule esdirk_stages(const EsdirkTable& table) {
  return EsdirkBuilder(table).rule();
}

}  // namespace compacton
