// Climbs all the ladders of a sweep together, a round at a time.
#include "compacton/converge.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <unordered_set>

#include "host/cases/keys.hpp"
#include "host/input/refuse.hpp"
#include "host/output/csv.hpp"
#include "host/results/siblings.hpp"
#include "host/results/tables.hpp"
#include "host/studies/converge/judgement.hpp"
#include "host/studies/converge/means.hpp"
#include "host/studies/driver/folder_job.hpp"

namespace compacton {
namespace {

/// These are often only radiation or noise, and would hold up the other answers.
bool is_extreme_of_a_rate(const std::string& measure, const Fields& fields) {
  return std::ranges::any_of(fields.named, [&](const NamedField& field) {
    return field.is_rate && (measure == field.name + "_min" || measure == field.name + "_max");
  });
}

class Climb {
 public:
  Climb(const Sweep::Contents& sweep, const ConvergenceGoal& goal) : sweep_(&sweep), goal_(&goal) {
    for (const std::string& name : goal.quantities)
      chosen_.emplace_back(name, sweep.output.result_names());
    if (!(goal.error >= 1e-14 && goal.error <= 1)) refuse("--to", "must lie between 1e-14 and 1");
    if (!(goal.budget_seconds > 0)) refuse("--budget", "must be positive");
    if (!(goal.largest_run > 0)) refuse("--largest-run", "must be positive");
    const std::string limit = goal.limit.empty() ? "" : canonical_key(goal.limit, "--limit");
    for (std::size_t i = 0; i < sweep.runs.size(); ++i) {
      RunSpec run = sweep.run(i);
      if (!limit.empty()) check_limit(limit, run);
      ladders_.emplace_back(std::move(run), limit);
    }
  }

  Answers answers(const std::filesystem::path& root, RunOptions options) {
    bool was_stopped = false;
    options.should_stop = [&, asked = options.should_stop] {
      was_stopped = was_stopped || (asked && asked());
      return was_stopped || seconds_left() < 0;
    };
    const int threads = options.hardware.threads > 0 ? options.hardware.threads : allowed_cores();
    FolderJob job(root, plan(), options);
    for (std::vector<RunSpec> round; !(round = next_round(job.folder(), threads)).empty();) {
      job.compute(batch_of(std::move(round), job.folder().plan().output));
      if (was_stopped) break;
      job.go_on();
      for (Ladder& ladder : ladders_) climb(ladder, job.folder());
      job.replan(plan());
    }
    job.replan(plan());
    Answers found{sweep_->space.label_names(), sweep_->swept_keys, {}, {}};
    found.summary = job.finish([&](OwnFiles& files) {
      write_tables(files, found);
      if (!sweep_->study.averaged.empty()) write_means(files, found);
    });
    return found;
  }

 private:
  static void check_limit(const std::string& key, const RunSpec& run) {
    constexpr auto of_the_grid =
        std::to_array<std::string_view>({"dx", "points", "dt", "dt_tolerance", "length", "t_end"});
    if (std::count(of_the_grid.begin(), of_the_grid.end(), key) > 0)
      refuse("--limit", "dx and dt go to zero in any case. Name a key such as mu.");
    const Value* value = value_in_run(run.parameters, key);
    if (value == nullptr || !std::holds_alternative<double>(*value))
      refuse("--limit", "{} is not a number that these runs have", key);
  }

  double shortest_duration() const {
    double shortest = HUGE_VAL;
    for (const Ladder& ladder : ladders_)
      shortest = std::min(shortest, ladder.base().model.clock.duration);
    return shortest;
  }

  double seconds_left() const { return goal_->budget_seconds - since_start_.seconds(); }

  std::vector<Quantity> quantities_of(const Ladder& ladder) const {
    if (!chosen_.empty()) return chosen_;
    const std::vector<Rung>& rungs = ladder.rungs();
    const auto finest = std::find_if(rungs.rbegin(), rungs.rend(), [](const Rung& rung) {
      return rung.reading.record.verdict.completed();
    });
    std::vector<Quantity> usual =
        Quantity::usual_for(finest != rungs.rend() ? finest->reading.peaks : NumberTable(),
                            ladder.base().model.grid.is_lattice);
    const std::vector<std::string> measures = sweep_->output.result_names();
    for (const std::string& name : measures) {
      if (!is_extreme_of_a_rate(name, ladder.base().model.fields()))
        usual.emplace_back(name, measures);
    }
    return usual;
  }

  void climb(Ladder& ladder, const Folder& folder) const {
    if (ladder.wanted().empty()) return;
    const bool is_whole = ladder.read(folder);
    Need need = Need::nothing;
    bool needs_finer_grid = false;
    for (const Quantity& quantity : quantities_of(ladder)) {
      const Judgement judged = judge(ladder, quantity, goal_->error);
      const Need own = judged.need;
      needs_finer_grid = needs_finer_grid || (own == Need::next_rung && judged.needs_finer_grid);
      if (own != Need::nothing && need != Need::disturbed_run) need = own;
    }
    if (is_whole && need == Need::disturbed_run) ladder.ask_to_disturb(ladder.rungs().back().level);
    if (is_whole && need == Need::next_rung)
      ladder.ask_for_next_rung(needs_finer_grid, goal_->largest_run);
  }

  /// Takes the cheapest ladders first, as long as the round should end within the budget.
  std::vector<RunSpec> next_round(const Folder& folder, int threads) {
    constexpr double slowdown =
        1.2;  // A finer run takes more iterations, and fits the cache worse.
    struct Price {
      double seconds, longest;
      Ladder* ladder;
    };
    std::vector<Price> prices;
    for (Ladder& ladder : ladders_) {
      Price& price = prices.emplace_back(Price{0, 0, &ladder});
      for (const RunSpec& run : ladder.wanted()) {
        const double seconds =
            folder.journal().has(run.id) ? 0 : slowdown * ladder.seconds_per_cost() * run.cost();
        price.seconds += seconds / threads;
        price.longest = std::max(price.longest, seconds);
      }
    }
    std::stable_sort(prices.begin(), prices.end(),
                     [](const Price& a, const Price& b) { return a.seconds < b.seconds; });
    std::vector<RunSpec> round;
    double total = 0;
    for (const auto& [seconds, longest, ladder] : prices) {
      if (seconds > 0 && std::max(total + seconds, longest) > seconds_left())
        ladder->ask_for_nothing();
      for (RunSpec& run : ladder->wanted()) round.push_back(std::move(run));
      if (!ladder->wanted().empty()) total += seconds;
    }
    return round;
  }

  Plan plan() const {
    Plan plan = plan_of_study(*sweep_);
    plan.output.snapshots.clear();
    plan.output.spectra.clear();
    plan.output.fields = "npy";
    const Model& model = ladders_[0].base().model;
    if (!plan.output.summaries.empty()) {
      // The bar rests on half of the samples, so it takes more of them.
      plan.output.every =
          0.6 * (plan.output.every > 0 ? plan.output.every : shortest_duration() / 300);
      plan.output.is_for_summary_bars = true;
    }
    if (!model.grid.is_lattice) std::erase(plan.swept_keys, "points");
    const auto list = [&](const std::string& key) {
      if (std::ranges::count(plan.swept_keys, key) == 0) plan.swept_keys.push_back(key);
    };
    if (!model.grid.is_lattice) list("dx");
    if (refines_steps_alone(model)) list(model.clock.is_adaptive() ? "dt_tolerance" : "dt");
    std::unordered_set<std::string> listed;
    for (std::size_t i = 0; i < ladders_.size(); ++i) {
      std::vector<std::string> ids;
      for (const Rung& rung : ladders_[i].rungs()) {
        ids.push_back(rung.reading.record.id);
        for (const auto* check : {&rung.with_shorter_steps, &rung.disturbed, &rung.off_ladder}) {
          if (*check) plan.checks.push_back((*check)->record.id);
        }
      }
      for (const RunSpec& run : ladders_[i].wanted()) plan.checks.push_back(run.id);
      if (ids.empty() && !ladders_[i].wanted().empty()) ids.push_back(ladders_[i].base().id);
      for (const std::string& id : ids) {
        if (listed.insert(id).second)
          plan.add(id, sweep_->space.labels(sweep_->runs[i].combination));
      }
    }
    return plan;
  }

  void write_tables(OwnFiles& files, Answers& found) const {
    CsvWriter answers(files.claim("answers.csv"), "run_id", found.label_names, found.swept_keys,
                      "quantity", "value", "error", "order", "finding", "runs", "reason");
    CsvWriter ladders(files.claim("ladders.csv"), "run_id", "quantity", "rung_id", "dx", "dt",
                      "value", "used");
    for (std::size_t i = 0; i < ladders_.size(); ++i) {
      const Ladder& ladder = ladders_[i];
      const RunSpec& base = ladder.base();
      for (const Quantity& quantity : quantities_of(ladder)) {
        const Judgement judged = judge(ladder, quantity, goal_->error);
        const Answer& row = found.rows.emplace_back(Answer{
            base.id, sweep_->space.labels(sweep_->runs[i].combination),
            values_of(base.parameters, found.swept_keys), quantity.name(), judged.limit.value,
            judged.limit.error, judged.limit.order, judged.finding, ladder.runs(), judged.reason});
        answers.row(row.run_id, row.labels, row.swept_values, row.quantity, row.value, row.error,
                    row.order, name_of(row.finding), row.runs, row.reason);
        for (std::size_t k = 0; k < judged.values.size(); ++k) {
          const RunRecord& rung = ladder.rungs()[k].reading.record;
          ladders.row(base.id, row.quantity, rung.id, find_value(rung.parameters, "dx"),
                      find_value(rung.parameters, "dt"), judged.values[k],
                      k + judged.rungs_used >= judged.values.size());
        }
      }
    }
    ladders.commit();
    answers.commit();
  }

  /// A member is judged on the quantities of the first, even if it has other peaks.
  void write_means(OwnFiles& files, Answers& found) const {
    found.keys_of_means = other_swept_keys(sweep_->swept_keys, sweep_->study.averaged);
    std::vector<std::vector<std::string>> places;
    std::map<std::vector<std::string>, std::vector<const Ladder*>> ensembles;
    for (const Ladder& ladder : ladders_) {
      const std::vector<std::string> place =
          values_of(ladder.base().parameters, found.keys_of_means);
      if (!ensembles.contains(place)) places.push_back(place);
      ensembles[place].push_back(&ladder);
    }
    CsvWriter table(files.claim("means.csv"), found.keys_of_means, "quantity", "mean",
                    "sampling_error", "grid_error", "count", "runs", "finding", "reason");
    for (const std::vector<std::string>& place : places) {
      for (const Quantity& quantity : quantities_of(*ensembles[place][0])) {
        std::vector<Judgement> members;
        for (const Ladder* ladder : ensembles[place])
          members.push_back(judge(*ladder, quantity, goal_->error));
        EnsembleMean& row = found.means.emplace_back(
            mean_of(members, quantity.is_a_position()
                                 ? circumference_of(ensembles[place][0]->base().model.grid)
                                 : HUGE_VAL));
        row.swept_values = place;
        row.quantity = quantity.name();
        table.row(place, row.quantity, row.mean, row.sampling_error, row.grid_error, row.count,
                  row.runs, name_of(row.finding), row.reason);
      }
    }
    table.commit();
  }

  const Sweep::Contents* sweep_;
  const ConvergenceGoal* goal_;
  std::vector<Quantity> chosen_;
  std::vector<Ladder> ladders_;
  Stopwatch since_start_;
};

}  // namespace

Answers converge(const Sweep& sweep, const ConvergenceGoal& goal,
                 const std::filesystem::path& folder, const RunOptions& options) {
  return Climb(sweep.contents(), goal).answers(folder, options);
}

}  // namespace compacton
