#include "host/stability/period_system.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace compacton {
namespace {

/// Field 0 is the update, and each stage adds one more, with its rows. A state is a sum of those
/// fields, and is held as their weights.
std::vector<SparseEntry> entries_of(StepLineariser& lineariser, const std::vector<TakenStep>& steps,
                                    int cells, const std::vector<Pin>& pins) {
  const int points = static_cast<int>(steps[0].before.size());
  const auto place = [points](int field, int i) { return field * points + (i + points) % points; };
  std::vector<SparseEntry> entries;
  int field = 1;
  const auto add_rows = [&](double factor, const auto& weight_of, std::span<const double> sum) {
    for (int other = 0; other <= field; ++other) {
      for (int i = 0; i < points && std::abs(sum[other]) >= 1e-14; ++i) {
        for (int k = 0; k < 5; ++k)
          entries.push_back(
              {place(field, i), place(other, i + k - 2), factor * sum[other] * weight_of(k, i)});
      }
    }
  };
  const auto make_unknown = [&](int /*index*/, std::span<double> target) {
    std::ranges::fill(target, 0.0);
    target[field] = 1;
  };
  std::vector<double> state(1 + steps.size() * lineariser.rule().stages);
  state[0] = 1;
  for (const TakenStep& step : steps) {
    const std::vector<LinearStage>& stages = lineariser.linearise(step);
    // A blend that replaces v is the unknown itself, or sums would grow from step to step.
    const auto add_implicit = [&](int index, std::span<double> target) {
      const double share = std::exchange(target[field], -1);
      add_rows(
          -1 / share, [&](int k, int i) { return stages[index].implicit[k][i]; }, target);
      make_unknown(index, target);
      ++field;
    };
    const auto add_known = [&](int, const auto& weight_of, auto sum) {
      add_rows(-1, weight_of, sum);
    };
    follow_stages(lineariser.rule(), stages, state, add_known, make_unknown, add_implicit);
  }
  for (int i = 0; i < points; ++i) {
    entries.push_back({i, i, 1});
    const auto pin = std::ranges::find(pins, i, &Pin::point);
    for (int other = 0; other < field && pin == pins.end(); ++other) {
      if (state[other] != 0) entries.push_back({i, place(other, i + cells), -state[other]});
    }
    if (pin != pins.end() && pin->mirror)
      entries.push_back({i, static_cast<int>(*pin->mirror), -1});
  }
  return entries;
}

}  // namespace

PeriodSystem::PeriodSystem(StepLineariser& lineariser, const std::vector<TakenStep>& steps,
                           int cells, const std::vector<Pin>& pins)
    : unknowns_(
          static_cast<int>(steps[0].before.size() * (1 + steps.size() * lineariser.rule().stages))),
      solver_(unknowns_, entries_of(lineariser, steps, cells, pins)) {}

std::vector<double> PeriodSystem::update_for(const std::vector<double>& gap) const {
  std::vector<double> rhs = gap;
  rhs.resize(unknowns_);
  std::vector<double> update = solver_.solve(rhs);
  update.resize(gap.size());
  return update;
}

}  // namespace compacton
