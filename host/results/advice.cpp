#include "host/results/advice.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/input/words.hpp"
#include "host/results/cures.hpp"
#include "host/results/run_facts.hpp"

namespace compacton {
namespace {

bool is_setting(std::string_view key) {
  constexpr auto settings =
      std::to_array<std::string_view>({"scheme", "tau", "flux", "mu", "mu6", "nu", "dx", "points",
                                       "dt", "dt_tolerance", "rule", "blowup_factor", "smoothing"});
  return std::find(settings.begin(), settings.end(), key) != settings.end();
}

/// Stands for a setting on the run's problem. Schemes are compared, so each is a problem of its
/// own.
class Trials {
 public:
  explicit Trials(const Parameters& run) : scheme_(to_text(*find_value(run, "scheme"))) {
    for (const auto& [key, value] : run) {
      if (!is_setting(key)) problem_ += key + '=' + to_text(value) + '\0';
    }
  }

  std::size_t with(const Parameter& setting) const {
    return std::hash<std::string>()(problem_ + (setting.key == "scheme" ? "" : scheme_) +
                                    setting.key + to_text(setting.value));
  }

 private:
  std::string scheme_, problem_;
};

bool is_fine(const RunFacts& run) {
  return run.verdict.completed() && run.grade.quality <= Quality::good;
}

}  // namespace

void Adviser::learn_what_was_tried() {
  for (const std::string& id : folder_->journal().ids()) {
    const RunRecord run = folder_->journal().read(id).record;
    const Trials trials(run.parameters);
    for (const Parameter& parameter : run.parameters) {
      if (is_setting(parameter.key)) tried_[trials.with(parameter)] |= is_fine(run);
    }
  }
}

std::string Adviser::advise(const StoredRun& run) {
  const RunRecord& record = run.record;
  if (is_fine(record)) return {};
  if (tried_.empty()) learn_what_was_tried();
  const Trials trials(record.parameters);
  const Cure cure = cure_for(record, series_of(run), [&](const Parameter& setting) {
    const auto found = tried_.find(trials.with(setting));
    return found != tried_.end() ? std::optional(found->second) : std::nullopt;
  });
  std::vector<std::string> words;
  words.reserve(cure.overrides.size());
  for (const auto& [key, value] : cure.overrides) words.push_back(key + "=" + to_text(value));
  Trouble& trouble =
      troubles_[record.verdict.completed() ? "not good (" + record.grade.reason + ")" : "unstable"];
  if (trouble.runs++ == 0) trouble = {1, joined(words, " "), cure.remark};
  return joined(words, " ");
}

std::vector<std::string> Adviser::summary() const {
  std::vector<std::pair<std::string, Trouble>> ranked(troubles_.begin(), troubles_.end());
  std::stable_sort(ranked.begin(), ranked.end(),
                   [](const auto& a, const auto& b) { return a.second.runs > b.second.runs; });
  std::vector<std::string> lines;
  for (const auto& [name, trouble] : ranked) {
    if (lines.size() == 2) break;
    const bool is_one = trouble.runs == 1;
    std::string& line = lines.emplace_back(
        fmt::format("{} {} {}. ", trouble.runs, is_one ? "run is" : "runs are", name));
    if (trouble.overrides.empty()) {
      line += fmt::format("No setting will help{}: {}", is_one ? "" : " the first", trouble.remark);
    } else {
      line += (is_one ? "Try " : "For the first, try ") + trouble.overrides;
      if (!trouble.remark.empty()) line += "\n" + trouble.remark;
    }
  }
  return lines;
}

}  // namespace compacton
