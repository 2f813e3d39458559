// Looks at each run before anything starts, for errors and for likely mistakes.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "host/cases/output_settings.hpp"
#include "host/cases/run_space.hpp"
#include "host/diagnostics/measures.hpp"

namespace compacton {

class RunChecks {
 public:
  RunChecks(const RunSpace& space, const OutputSettings& output);

  void check(std::size_t combination, const RunSpec& run);
  void check_measures(const RunSpec& run, const Measures& measures);
  /// Refuses a key of the initial state that no run has used.
  void finish() const;
  /// Of each kind, the warning with the highest `severity` is kept, and the runs are counted.
  void warn(const std::string& kind, std::string text, double severity = 0);
  std::vector<std::string> warnings() const;
  std::vector<std::string> notes() const;
  /// The keys that any run has, in column order.
  std::vector<std::string> columns() const;

 private:
  struct Warning {
    std::string text;
    double severity = 0;
    std::size_t runs = 0;
  };
  struct StateFlaws {
    bool jumps_at_seam, narrow;
    double amplitude;
    std::optional<std::pair<std::string, double>> lost_copy;  ///< Its place in the case, and in x.
  };

  void check_size(std::size_t combination, const RunSpec& run) const;
  void check_grid(std::size_t combination, const RunSpec& run);
  void check_wave(const InitialPart& part, const Model& model);
  void check_scale(const InitialPart& part, const Equation& equation, double amplitude);
  void check_sampled(const RunSpec& run, int field);
  void check_names(std::size_t combination, const RunSpec& run);
  void check_equation(std::size_t combination, const RunSpec& run);
  void check_start(std::size_t combination, const RunSpec& run, std::span<const double> u);
  void check_explicit_step(std::size_t combination, const RunSpec& run) const;
  void check_radiation(const RunSpec& run);
  void check_exact(const RunSpec& run);
  void check_rule(std::size_t combination, const RunSpec& run);
  void check_times(std::size_t combination, const Clock& clock, const std::string& key,
                   const std::vector<double>& times);

  const RunSpace* space_;
  const OutputSettings* output_;
  double memory_;
  std::map<std::string, Warning> warnings_;
  std::map<std::string, std::string> notes_;  ///< The first of each kind.
  std::set<std::string> names_in_measures_;
  std::set<std::string> rates_;  ///< Such as u_t, which an initial table may give.
  std::unordered_map<std::string, StateFlaws> flaws_by_state_;
  std::unordered_set<std::string> keys_seen_;
};

}  // namespace compacton
