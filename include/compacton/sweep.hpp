// The checked list of runs that a case stands for.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "compacton/case.hpp"
#include "compacton/hardware.hpp"

namespace compacton {

/// Part `index` of `count`, from 0. The parts cost about the same.
struct Shard {
  int index = 0;
  int count = 1;
};

struct Estimate {
  std::int64_t runs = 0;
  std::int64_t fewest_points = 0;
  std::int64_t most_points = 0;
  double point_steps = 0;
  int threads = 0;
  double seconds = 0;  ///< On the CPU, from a short timing, if every run completes.
  double memory_bytes = 0;
  double disk_bytes = 0;
};

/// How the grid takes one term of the equation.
struct DiscreteTerm {
  std::string term, method;
  int order = 0;  ///< In dx. 0 if it is exact.
};

class Sweep {
 public:
  /// Throws InputError, naming the place and the cause.
  explicit Sweep(const Case& source);

  const std::string& name() const;
  std::size_t size() const;
  std::string id(std::size_t run) const;
  Parameters parameters(std::size_t run) const;
  const std::vector<std::string>& swept_keys() const;
  /// Likely mistakes, each with its cure.
  const std::vector<std::string>& warnings() const;
  /// What is no mistake, but good to know.
  const std::vector<std::string>& notes() const;
  /// One that would probably reach the same error much sooner. Empty if there is none.
  std::string faster_scheme(std::size_t run) const;
  /// The terms beside u_t, which sum to zero with it.
  std::vector<DiscreteTerm> discretisation(std::size_t run) const;
  Estimate estimate(const Hardware& hardware = {}, Shard shard = {}) const;

  struct Contents;
  const Contents& contents() const { return *contents_; }

 private:
  std::shared_ptr<const Contents> contents_;
};

}  // namespace compacton
