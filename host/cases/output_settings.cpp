#include "host/cases/output_settings.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "host/cases/keys.hpp"
#include "host/cases/references.hpp"
#include "host/diagnostics/series.hpp"
#include "host/diagnostics/summaries.hpp"
#include "host/input/number.hpp"
#include "host/input/refuse.hpp"
#include "host/input/words.hpp"

namespace compacton {
namespace {

Value only_value(const Setting& setting) {
  if (setting.values.size() != 1) {
    refuse(setting.place, "{} takes one value, and cannot be swept", setting.key);
  }
  return checked_value(setting.key, setting.values[0], setting.place);
}

/// An output setting may refer to keys on which all runs agree.
double shared_number(const Setting& setting, const Value& value, const RunSpace& space) {
  if (const auto* number = std::get_if<double>(&value)) return *number;
  std::optional<double> shared;
  for (std::size_t combination = 0; combination < space.size(); ++combination) {
    language::TableOfNames names = names_of(space.run(combination).parameters, {});
    const double number =
        round_to_digits(language::Formula(to_text(value), setting.place, names, 0).at(), 15);
    if (std::exchange(shared, number).value_or(number) != number) {
      refuse(setting.place, "{} = {} differs between runs, but holds for the whole case",
             setting.key, shown(to_text(value)));
    }
  }
  return std::get<double>(checked_value(setting.key, *shared, setting.place));
}

std::vector<double> sorted_times(const Setting& setting, const RunSpace& space) {
  std::set<double> times;
  for (const Value& t : setting.values)
    times.insert(shared_number(setting, checked_value(setting.key, t, setting.place), space));
  return {times.begin(), times.end()};
}

/// An override may narrow a key to one value, so it need not be swept.
std::vector<std::string> averaged_keys(const Setting& setting, const RunSpace& space) {
  std::set<std::string> keys;
  for (const Value& typed : setting.values) {
    const std::string key = find_key(to_text(typed)).value_or(to_text(typed));
    const auto axis = std::ranges::find_if(space.axes(), [&](const Axis& one) {
      return std::ranges::count(one.keys, key) + std::ranges::count(one.keys, rival_key(key)) > 0;
    });
    if (axis == space.axes().end()) {
      const std::vector<std::string> swept = space.swept_keys();
      refuse(setting.place, "study.average names {}, which the case does not set. {}", shown(key),
             swept.empty() ? "Give a key a list of values to average over."
                           : "Its swept keys are " + joined(swept) + ".");
    }
    keys.insert(key);
    if (axis->is_drawn) keys.insert(axis->keys.begin(), axis->keys.end());
  }
  return {keys.begin(), keys.end()};
}

}  // namespace

std::vector<std::string> OutputSettings::measure_names() const {
  std::vector<std::string> names(measures.size());
  std::ranges::transform(measures, names.begin(), &Parameter::key);
  return names;
}

std::vector<std::string> OutputSettings::result_names() const {
  std::vector<std::string> names = measure_names();
  std::ranges::transform(summaries, std::back_inserter(names), &Parameter::key);
  return names;
}

double OutputSettings::interval(const Clock& clock) const {
  return std::max(clock.is_adaptive() ? 0 : clock.dt, every > 0 ? every : clock.duration / 100);
}

double OutputSettings::time_of_row(const Clock& clock, std::int64_t row) const {
  const double between = interval(clock);
  if (!is_for_summary_bars || row <= 0) return static_cast<double>(row) * between;
  // The fraction of row^2 times the golden ratio, which has no period.
  const std::uint64_t fraction = static_cast<std::uint64_t>(row) * row * 0x9E3779B97F4A7C15U;
  const double offset = 0.5 * (std::ldexp(static_cast<double>(fraction), -64) - 0.5);
  const double t = (static_cast<double>(row) + offset) * between;
  // A sliver before the last row would magnify the errors of both in a speed.
  return t > clock.duration - between / 4 ? clock.duration : t;
}

std::int64_t OutputSettings::sample_after(const Clock& clock, std::int64_t step) const {
  auto sample = static_cast<std::int64_t>(static_cast<double>(step) * clock.dt / interval(clock));
  std::int64_t next = step;
  while (next <= step && next < clock.steps()) {
    next = clock.nearest_step(time_of_row(clock, sample++));
  }
  return next;
}

std::vector<std::int64_t> steps_at(const std::vector<double>& times, const Clock& clock) {
  std::vector<std::int64_t> steps;
  for (const double t : times) {
    if (t > clock.latest_time()) break;
    if (t < clock.t_start) continue;
    // Adaptive steps merge no times, and only the count is of use.
    steps.push_back(clock.is_adaptive() ? std::ssize(steps)
                                        : clock.nearest_step(clock.since_start(t)));
  }
  steps.erase(std::unique(steps.begin(), steps.end()), steps.end());
  return steps;
}

double OutputSettings::sample_time_after(const Clock& clock, double t) const {
  auto row = static_cast<std::int64_t>(t / interval(clock));
  double next = t;
  while (next <= t && next * (1 + 1e-11) < clock.duration)
    next = round_to_digits(time_of_row(clock, row++), 15);
  return next * (1 + 1e-11) < clock.duration ? next : clock.duration;
}

double first_time_after(const std::vector<double>& times, const Clock& clock, double t) {
  const auto next =
      std::ranges::partition_point(times, [&](double one) { return clock.since_start(one) <= t; });
  if (next == times.end() || *next > clock.latest_time()) return HUGE_VAL;
  const double time = clock.since_start(*next);
  return time * (1 + 1e-11) < clock.duration ? time : clock.duration;
}

OutputSettings output_settings(const Case& source, const RunSpace& space) {
  OutputSettings output;
  for (const Setting& setting : source.settings()) {
    const std::string& key = setting.key;
    if (key == "format" && only_value(setting) != Value(double{case_format})) {
      refuse(setting.place, "this program reads case format {}. Upgrade it.", case_format);
    }
    if (key == "output.every") output.every = shared_number(setting, only_value(setting), space);
    if (key == "output.fields") output.fields = to_text(only_value(setting));
    if (key == "output.peak_floor")
      output.peak_floor = shared_number(setting, only_value(setting), space);
    if (key.starts_with(measure_prefix))
      output.measures.push_back({key.substr(measure_prefix.size()), only_value(setting)});
    if (key.starts_with(summary_prefix))
      output.summaries.push_back({key.substr(summary_prefix.size()), only_value(setting)});
    if (key == "output.snapshots") output.snapshots = sorted_times(setting, space);
    if (key == "output.spectra") output.spectra = sorted_times(setting, space);
  }
  return output;
}

StudySettings study_settings(const Case& source, const RunSpace& space) {
  constexpr std::string_view reference = "study.reference.";
  StudySettings study;
  for (const Setting& setting : source.settings()) {
    if (setting.key == "study.autopsy") study.autopsy = to_text(only_value(setting)) == "true";
    if (setting.key == "study.verify") study.verify = to_text(only_value(setting)) == "true";
    if (setting.key == "study.average") study.averaged = averaged_keys(setting, space);
    if (!setting.key.starts_with(reference)) continue;
    if (study.reference && !setting.is_override) refuse(setting.place, "a study has one reference");
    study.reference = {setting.key.substr(reference.size()), only_value(setting)};
    study.reference_place = setting.place;
  }
  return study;
}

}  // namespace compacton
