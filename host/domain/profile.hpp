// An initial state given by samples, from a file or an array.
#pragma once

#include <string>
#include <vector>

#include "compacton/case.hpp"
#include "compacton/result.hpp"

namespace compacton {

class Profile {
 public:
  /// Sorts by x. Throws InputError for too few samples, or two values at one x.
  Profile(Samples samples, std::string source);

  /// A hash of the numbers, so that the way they were saved does not change a run's id.
  std::uint64_t hash() const { return hash_; }
  /// Interpolated where the grids differ, and zero on any part of the grid that it leaves out.
  std::vector<double> on(const Grid& grid) const;

 private:
  Samples samples_;
  std::string source_;
  std::uint64_t hash_ = 0;
};

}  // namespace compacton
