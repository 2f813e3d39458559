// Short ways to run a case in a test, and to look at what came out.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "compacton/compacton.hpp"

namespace compacton::test {

using Overrides = std::vector<std::string>;
using testing::HasSubstr;

inline Case overridden(Case source, const Overrides& overrides) {
  for (const std::string& assignment : overrides) source.apply(assignment);
  return source;
}

/// A compacton at rest on a small grid.
inline Case small_case(const Overrides& overrides = {}) {
  return overridden(Case::from_toml(R"(length = 40
dx = 0.1
dt = 0.01
t_end = 0.5
c0 = 1
initial.wave = { shape = "compacton", c = 1, x0 = 20 })"),
                    overrides);
}

/// A state without edges, that changes sign, on which every method is well behaved.
inline Case smooth_case(const Overrides& overrides = {}) {
  return overridden(Case::from_toml(R"toml(length = 20
points = 67
dt = 0.01
t_end = 0.055
c0 = 0.5
mu = 1e-3
nu = 1e-2
initial.wave = { shape = "formula", u = "0.2 + 0.5 * sin(2 * pi * x / length)" }
output.snapshots = [0])toml"),
                    overrides);
}

/// A regular system with an exactly zero second pivot at the start, which no kernel can eliminate.
/// For fd2 without dispersion that pivot is 1 + (dt / 2 dx)^2 u[0] u[1].
inline Case zero_pivot_case() {
  return smooth_case({"scheme=fd2", "b=0", "c0=0", "mu=0", "nu=0", "length=16", "points=16", "dt=1",
                      "t_end=4", "initial.wave.u=x == 0 ? -2 : x == 9 ? 2.0001 : 2"});
}

inline Case shipped_case(const std::string& name, const Overrides& overrides = {}) {
  return overridden(Case::from_file(COMPACTON_SOURCE "/cases/" + name + ".toml"), overrides);
}

inline RunOptions on(BackendChoice backend, int threads = 0) {
  RunOptions options;
  options.hardware = {backend, threads, {}};
  return options;
}

inline std::vector<RunResult> run_all(const Case& source,
                                      const RunOptions& options = on(BackendChoice::cpu)) {
  return run(Sweep(source), options);
}

inline RunResult run_one(const Case& source) {
  return run_all(source).at(0);
}

inline const std::vector<double>& last_field(const RunResult& result) {
  return result.snapshots.back().u;
}

inline std::string text_of(const RunResult& result, const std::string& key) {
  return to_text(*find_value(result.parameters, key));
}

inline std::string describe(const RunResult& result) {
  std::string text;
  for (const auto& [key, value] : result.parameters) text += key + "=" + to_text(value) + " ";
  return text;
}

/// NaN if either holds one.
inline double largest_gap(std::span<const double> a, std::span<const double> b) {
  EXPECT_EQ(a.size(), b.size());
  double gap = 0;
  for (std::size_t i = 0; i < std::min(a.size(), b.size()) && !std::isnan(gap); ++i) {
    if (!(std::abs(a[i] - b[i]) <= gap)) gap = std::abs(a[i] - b[i]);
  }
  return gap;
}

/// The message of the error that `action` must throw.
template <class Kind = InputError, class Action>
std::string message_of(Action action) {
  try {
    action();
  } catch (const Kind& error) {
    return error.what();
  }
  return "(nothing was thrown)";
}

inline std::string contents_of(const std::filesystem::path& file) {
  return (std::ostringstream() << std::ifstream(file, std::ios::binary).rdbuf()).str();
}

class ScratchFolder {
 public:
  ScratchFolder() {
    std::string pattern = std::filesystem::temp_directory_path() / "compacton-XXXXXX";
    root_ = mkdtemp(pattern.data());
  }
  ~ScratchFolder() { std::filesystem::remove_all(root_); }

  std::filesystem::path operator/(const std::string& name) const { return root_ / name; }
  std::filesystem::path write(const std::string& name, const std::string& bytes) const {
    std::ofstream(root_ / name, std::ios::binary) << bytes;
    return root_ / name;
  }

 private:
  std::filesystem::path root_;
};

}  // namespace compacton::test
