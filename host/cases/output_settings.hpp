// What a case asks to be recorded and studied. It is the same for all of its runs.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "compacton/case.hpp"
#include "host/cases/run_space.hpp"

namespace compacton {

inline constexpr int case_format = 1;

struct OutputSettings {
  double every = 0;               ///< 0 stands for t_end / 100.
  std::vector<double> snapshots;  ///< Sorted.
  std::string fields = "csv";
  double peak_floor = 0.05;
  Parameters measures = {};          ///< Each formula, by its name.
  std::vector<double> spectra = {};  ///< Sorted times.
  Parameters summaries =
      {};  ///< They are made from what is stored, so they may change at any time.
  /// Samples then fall at uneven times, or a history with their period would pass for a slow one.
  /// Extremes and crests are located between the points, or all rungs would miss them alike.
  bool is_for_summary_bars = false;

  bool operator==(const OutputSettings&) const = default;

  /// A dozen snapshots make a film of their own.
  bool keeps_preview() const { return fields != "none" && snapshots.size() < 12; }

  std::vector<std::string> measure_names() const;
  /// The measurements and then the summaries, which are the user's columns of runs.csv.
  std::vector<std::string> result_names() const;

  /// At least a fixed dt.
  double interval(const Clock& clock) const;
  /// The first step after `step` that is a row of the series. The last step always is.
  std::int64_t sample_after(const Clock& clock, std::int64_t step) const;

  /// For adaptive steps: the first time after `t` of a row. At most t_end.
  double sample_time_after(const Clock& clock, double t) const;

 private:
  double time_of_row(const Clock& clock, std::int64_t row) const;
};

/// The steps nearest to the user's sorted `times`, without repeats or times outside the run.
std::vector<std::int64_t> steps_at(const std::vector<double>& times, const Clock& clock);
/// For adaptive steps: the first of them after `t`, in the run's own time. Infinite if none is.
double first_time_after(const std::vector<double>& times, const Clock& clock, double t);

struct StudySettings {
  std::optional<Parameter> reference;
  std::string reference_place;
  bool autopsy = false;
  bool verify = false;
  std::vector<std::string> averaged;  ///< With the keys that are drawn together with them.
};

OutputSettings output_settings(const Case& source, const RunSpace& space);
StudySettings study_settings(const Case& source, const RunSpace& space);

}  // namespace compacton
