// With k the slopes, h k at a solved stage is its value less its base, and h (k1 + k2) is the
// second value less u. So every base is a blend of earlier values, and G is never evaluated again.
#include "host/discretisation/esdirk.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "kernels/step_plan.hpp"

namespace compacton {
namespace {

using kernels::new_state;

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

  /// How far a stage's value lies from the solution at its time, in units of dt^3 u_ttt.
  double defect_of(int stage) const {
    const double time = time_of(stage);
    double sum = table_->diagonal * time * time;
    for (int j = 0; j < stage; ++j) sum += table_->rows[stage][j + 1] * time_of(j) * time_of(j);
    return sum / 2 - time * time * time / 6;
  }

  /// The error of a guess, in the same units: the nodes' defects, and the polynomial's own error.
  double guess_error(int index, const kernels::StageRule& stage) const {
    constexpr double radians_a_step = 0.5;  // Of the fastest wave that such a rule resolves.
    const kernels::GuessWeights guess = guess_weights(stage, {1, 1, new_state, {0, -1, -2, -3}});
    double defect = defect_of(index);
    double remainder = radians_a_step / 24;
    for (int k = 0; k < kernels::level_count; ++k) {
      const kernels::GuessNode& node = stage.nodes[k];
      remainder *= stage.time - (node.is_level ? -node.slot : node.time);
      if (!node.is_level) defect -= guess.weight[k] * defect_of(node.slot - kernels::level_count);
    }
    return std::abs(defect) + std::abs(remainder);
  }

  /// The stage values that guess best, with the latest levels for the other nodes.
  void choose_nodes(int index, kernels::StageRule& stage) const {
    const kernels::StageRule plain = stage;
    double least = HUGE_VAL;
    for (unsigned chosen = 1; chosen < 1U << index; ++chosen) {
      int place = kernels::level_count - std::popcount(chosen);
      if (place < 1) continue;
      kernels::StageRule trial = plain;
      for (int j = 0; j < index; ++j) {
        if ((chosen >> j & 1U) != 0) trial.nodes[place++] = {slot_of(j), false, time_of(j)};
      }
      const double error = guess_error(index, trial);
      if (error < least) stage = trial;
      least = std::min(least, error);
    }
    const auto distance = [&](const kernels::GuessNode& node) {
      return node.is_level ? HUGE_VAL : std::abs(node.time - stage.time);
    };
    std::swap(stage.nodes.back(), *std::ranges::min_element(stage.nodes, {}, distance));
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
