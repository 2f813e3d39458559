// The series of many runs, turned about so that they can be read a time at a time.
#pragma once

#include <functional>
#include <set>
#include <vector>

#include "compacton/result.hpp"
#include "host/machine/files.hpp"

namespace compacton {

/// Quantiles need every run's value at once, so the rows wait in a file and not in memory.
class Ensemble {
 public:
  /// `scratch` is a name for that file, which is gone as soon as it is open.
  Ensemble(const std::filesystem::path& scratch, std::size_t width);

  /// `times` are those at which the run was to be sampled. A row at any other time counts only if
  /// another run has that time.
  void add(const NumberTable& series, const std::vector<double>& times);
  /// Whether any run has a value there.
  bool fills(std::size_t column) const { return is_filled_[column]; }

  /// By column, then run. NaN where a run has no value.
  using Values = std::vector<std::vector<double>>;
  /// In time order. Holds about `bytes` of values at once.
  void for_each_time(const std::function<void(double t, Values& values)>& visit,
                     std::size_t bytes = 16U << 20U) const;

 private:
  struct Rows {
    std::size_t first, end;
  };

  Descriptor file_;
  std::size_t width_;
  std::vector<Rows> runs_;
  std::set<double> times_;
  std::vector<bool> is_filled_;
};

}  // namespace compacton
