// The product of a case's lists and its run table. Runs are made on demand, never stored.
#pragma once

#include <string>
#include <vector>

#include "compacton/case.hpp"
#include "host/cases/axis.hpp"
#include "host/cases/resolve_run.hpp"

namespace compacton {

class RunSpace {
 public:
  explicit RunSpace(const Case& source);

  /// Combinations count in the order of the file, with the last key fastest.
  std::size_t size() const { return size_; }
  Parameters given(std::size_t combination) const;
  /// With references followed.
  Parameters numbers(std::size_t combination) const;
  /// `changes` take the place of the case's own values.
  RunSpec run(std::size_t combination, const Parameters& changes = {}) const;
  std::string place(std::size_t combination, std::string_view key) const;
  std::vector<std::string> labels(std::size_t combination) const;

  const std::vector<Axis>& axes() const { return axes_; }
  const Profiles& profiles() const { return profiles_; }
  std::vector<std::string> swept_keys() const;
  std::vector<std::string> label_names() const;

 private:
  void add_table(const Case& source, const Setting& table, std::size_t position);
  void load_profiles(const Case& source);
  /// The row of each axis.
  std::vector<std::size_t> rows_of(std::size_t combination) const;

  std::string origin_;
  std::vector<Axis> axes_;
  Parameters table_fallbacks_;
  Profiles profiles_;
  std::size_t size_ = 1;
};

}  // namespace compacton
