// A case as its author wrote it. Keys and values are checked when a Sweep is made from it.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "compacton/value.hpp"

namespace compacton {

struct Setting {
  std::string key;
  std::vector<Value> values;  ///< Several make an axis of the sweep.
  std::string place;          ///< For messages, such as "blob.toml:12".
  bool is_override = false;
  /// At random. Such keys vary together if they have equally many values.
  bool is_drawn = false;
};

/// Samples of an initial state. Without `x` they are evenly spaced around the ring.
struct Samples {
  std::vector<double> x;
  std::vector<double> u;
};

class Case {
 public:
  explicit Case(std::string name = "case");

  /// These throw InputError if the text is not TOML.
  static Case from_file(const std::filesystem::path& file);
  static Case from_toml(std::string_view text, const std::filesystem::path& file = "case.toml");

  /// Replaces the key, and its rival if it has one: `dx` for `points`, `scheme` for `tau`.
  Case& set(std::string_view key, Value value);
  Case& sweep(std::string_view key, std::vector<Value> values);
  /// Applies "KEY=VALUE" or "KEY=A,B", as on the command line.
  Case& apply(std::string_view assignment);
  /// Replaces the whole initial state.
  Case& start_from(Samples samples);
  /// The same for a system, by names such as h and v, u and u_t, or u_real and u_imag.
  Case& start_fields_from(std::map<std::string, Samples> fields);

  const std::string& name() const { return name_; }
  /// File names are relative to this.
  const std::filesystem::path& directory() const { return directory_; }
  const std::vector<Setting>& settings() const { return settings_; }
  /// By the name that stands for them in `initial.NAME.path`.
  const std::map<std::string, Samples>& arrays() const { return arrays_; }

 private:
  Case& replace(Setting setting);

  std::string name_;
  std::filesystem::path directory_;
  std::vector<Setting> settings_;
  std::map<std::string, Samples> arrays_;
};

}  // namespace compacton
