#include "compacton/sweep.hpp"

#include <algorithm>
#include <numeric>
#include <queue>
#include <tuple>
#include <unordered_set>

#include "host/cases/footprint.hpp"
#include "host/cases/keys.hpp"
#include "host/cases/measure_keys.hpp"
#include "host/cases/reruns.hpp"
#include "host/cases/run_checks.hpp"
#include "host/cases/sweep_contents.hpp"
#include "host/diagnostics/run_columns.hpp"
#include "host/input/limits.hpp"
#include "host/input/refuse.hpp"
#include "host/input/words.hpp"

namespace compacton {
namespace {

/// Returns the reference as the runs spell it, or nothing if none has it.
std::optional<Parameter> resolved_reference(const Sweep::Contents& sweep) {
  const auto& [key, value] = *sweep.study.reference;
  for (const ListedRun& listed : sweep.runs) {
    const Parameters given = sweep.space.given(listed.combination);
    const Value* typed = find_value(given, key);
    if (typed != nullptr && *typed != value) continue;
    const RunSpec run = sweep.space.run(listed.combination);
    const Value* resolved = find_value(run.parameters, key);
    if (resolved != nullptr && (typed != nullptr || *resolved == value)) return {{key, *resolved}};
  }
  return std::nullopt;
}

/// An override may narrow a sweep past its study. That is worth a warning, not a refusal.
void settle_reference(Sweep::Contents& sweep) {
  StudySettings& study = sweep.study;
  if (!study.reference) return;
  const std::string asked = study.reference->key + " = " + to_text(study.reference->value);
  study.reference = resolved_reference(sweep);
  if (study.reference && sweep.output.fields != "none") return;
  sweep.warnings.push_back(fmt::format(
      "{}: there will be no differences.csv, because {}.", study.reference_place,
      study.reference ? "it needs fields, and output.fields is \"none\"" : "no run has " + asked));
  study.reference.reset();
}

}  // namespace

ListedRun listing_of(const RunSpec& run, std::size_t combination, const OutputSettings& output) {
  return {run.id, combination, run.cost(), footprint_of(run, output).peak_memory,
          !run.model.discretisation->has_gpu_kernels(run.model.grid)};
}

Sweep::Contents::Contents(const Case& source)
    : name(source.name()),
      space(source),
      output(output_settings(source, space)),
      study(study_settings(source, space)),
      swept_keys(space.swept_keys()) {
  for (const std::string& label : space.label_names()) {
    const std::optional<RunColumn> column = find_run_column(label);
    if (label == "run_id" || (column && column->since == 1)) {
      refuse(name, "the label {} is also a column of the results. Rename it.", shown(label));
    }
    if (const std::optional<std::string> key = find_key(label)) {
      warnings.push_back(
          fmt::format("{}: the column {} is a label, and does not set the key {}. To set it, name "
                      "only the other columns in labels.",
                      name, shown(label), *key));
    }
  }
  RunChecks checks(space, output);
  std::unordered_set<std::string> ids;
  for (std::size_t combination = 0; combination < space.size(); ++combination) {
    const RunSpec run = space.run(combination);
    if (!ids.insert(run.id).second) {
      checks.warn("repeat",
                  fmt::format("{}: the sweep repeats a run, which is computed and listed once.",
                              space.place(combination, swept_keys.empty() ? "" : swept_keys[0])));
      continue;
    }
    checks.check(combination, run);
    add_extremes_of_later_fields(run.model.fields(), space.label_names(), output.measures);
    checks.check_measures(run, measures_of(output.measures, run, &source));
    if (!output.summaries.empty()) {
      for (const std::string& doubt : summaries_of(output, run.parameters, &source)
                                          .doubts(run.model.clock.t_start, run.model.clock.t_end))
        checks.warn(doubt.substr(0, doubt.find("the time")), doubt);
    }
    runs.push_back(listing_of(run, combination, output));
  }
  checks.finish();
  columns = checks.columns();
  notes = checks.notes();
  check_measure_names(source, columns);
  check_measure_names(source, space.label_names());
  for (std::string& warning : checks.warnings()) warnings.push_back(std::move(warning));
  if (output.fields == "none" && !output.snapshots.empty()) {
    warnings.push_back(name +
                       ": output.snapshots are not saved, because output.fields is \"none\".");
  }
  settle_reference(*this);
}

std::vector<int> Sweep::Contents::shards(Shard shard) const {
  if (shard.index < 0 || shard.index >= shard.count || shard.count > limits::shards) {
    refuse(fmt::format("shard {}/{}", shard.index, shard.count),
           "shards count from 0, so I/N needs 0 <= I < N <= {}", limits::shards);
  }
  if (shard.count == 1) return std::vector<int>(runs.size());
  std::vector<std::size_t> order(runs.size());
  std::iota(order.begin(), order.end(), 0);
  // Ties go by id. In sweep order, one shard could get every run with some value, and those may
  // be the ones that crash early.
  std::sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) {
    return std::tie(runs[b].cost, runs[b].id) < std::tie(runs[a].cost, runs[a].id);
  });
  using Load = std::pair<double, int>;
  std::priority_queue<Load, std::vector<Load>, std::greater<>> loads;
  for (int index = 0; index < shard.count; ++index) loads.emplace(0, index);
  std::vector<int> owners(runs.size());
  for (const std::size_t run : order) {
    const auto [load, owner] = loads.top();
    loads.pop();
    loads.emplace(load + runs[run].cost, owner);
    owners[run] = owner;
  }
  return owners;
}

Sweep::Sweep(const Case& source) : contents_(std::make_shared<Contents>(source)) {}

const std::string& Sweep::name() const {
  return contents_->name;
}

std::size_t Sweep::size() const {
  return contents_->runs.size();
}

std::string Sweep::id(std::size_t run) const {
  return contents_->runs.at(run).id;
}

Parameters Sweep::parameters(std::size_t run) const {
  return contents_->run(run).parameters;
}

std::vector<DiscreteTerm> Sweep::discretisation(std::size_t run) const {
  return contents_->run(run).model.discretisation->description();
}

const std::vector<std::string>& Sweep::swept_keys() const {
  return contents_->swept_keys;
}

const std::vector<std::string>& Sweep::notes() const {
  return contents_->notes;
}

std::string Sweep::faster_scheme(std::size_t run) const {
  return would_gain_from_fourier(contents_->run(run)) ? "fourier" : "";
}

const std::vector<std::string>& Sweep::warnings() const {
  return contents_->warnings;
}

}  // namespace compacton
