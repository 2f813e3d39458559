#include "host/stability/period_system.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace compacton {
namespace {

/// A sum of unknown fields, as weights by their numbers. Field 0 is the update.
using Mixture = std::map<int, double>;

void add_to(Mixture& sum, const Mixture& more, double weight) {
  for (const auto& [field, share] : more) sum[field] += weight * share;
  std::erase_if(sum, [](const auto& entry) { return std::abs(entry.second) < 1e-14; });
}

class Assembly {
 public:
  explicit Assembly(int points) : points_(points) {}

  /// Returns the state after the step. Each stage adds one field, and its rows.
  Mixture add_step(const kernels::Rule& rule, const std::vector<LinearStage>& stages,
                   const Mixture& old) {
    std::vector<Mixture> slots(rule.slots);
    slots[0] = old;
    for (int index = 0; index < rule.stages; ++index) {
      const kernels::StageRule& own = rule.stage[index];
      const LinearStage& stage = stages[index];
      const Mixture base = slots[own.base];
      const int field = fields_++;
      Mixture v = slots[own.target] = {{field, 1}};
      if (own.then.terms > 0) {
        Mixture blended = old;
        for (const auto& [from, weight] : std::span(own.then.term).first(own.then.terms)) {
          add_to(blended, slots[from], weight);
          add_to(blended, old, -weight);
        }
        // A blend that replaces v is the unknown itself, or mixtures would grow from step to step.
        if (own.then.target == own.target) {
          const double share = blended.extract(field).mapped();
          v = {{field, 1 / share}};
          add_to(v, blended, -1 / share);
        } else {
          slots[own.then.target] = blended;
        }
      }
      add_rows(field, v, [&](int k, int i) { return stage.implicit[k][i]; });
      if (stage.mass[2] != 0)
        add_rows(field, base, [&](int k, int /*i*/) { return -stage.mass[k]; });
      if (!stage.of_old[0].empty())
        add_rows(field, old, [&](int k, int i) { return -stage.of_old[k][i]; });
    }
    return slots[kernels::new_state];
  }

  std::vector<SparseEntry> closed_by(const Mixture& end, int cells, const std::vector<Pin>& pins) {
    for (int i = 0; i < points_; ++i) {
      entries_.push_back({i, i, 1});
      const auto pin = std::ranges::find(pins, i, &Pin::point);
      if (pin == pins.end()) {
        for (const auto& [field, share] : end)
          entries_.push_back({i, place(field, i + cells), -share});
      } else if (pin->mirror) {
        entries_.push_back({i, static_cast<int>(*pin->mirror), -1});
      }
    }
    return std::move(entries_);
  }

 private:
  int place(int field, int point) const { return field * points_ + (point + points_) % points_; }

  template <class WeightOf>
  void add_rows(int field, const Mixture& mixture, const WeightOf& weight_of) {
    for (const auto& [other, share] : mixture) {
      for (int i = 0; i < points_; ++i) {
        for (int k = 0; k < 5; ++k)
          entries_.push_back({place(field, i), place(other, i + k - 2), share * weight_of(k, i)});
      }
    }
  }

  int points_;
  int fields_ = 1;
  std::vector<SparseEntry> entries_;
};

std::vector<SparseEntry> entries_of(StepLineariser& lineariser, const std::vector<TakenStep>& steps,
                                    int cells, const std::vector<Pin>& pins) {
  Assembly assembly(static_cast<int>(steps[0].before.size()));
  Mixture state{{0, 1}};
  for (const TakenStep& step : steps)
    state = assembly.add_step(lineariser.rule(), lineariser.linearise(step), state);
  return assembly.closed_by(state, cells, pins);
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
