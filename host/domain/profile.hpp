// An initial state given by samples, from a file or an array.
#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "compacton/case.hpp"
#include "compacton/result.hpp"

namespace compacton {

class Profile {
 public:
  /// Sorts by x. Throws InputError for too few samples, or two values at one x.
  Profile(Samples samples, std::string source);
  /// Of a saved field, the last snapshot.
  static Profile from_file(const std::filesystem::path& file);

  /// The file it came from, or the name of the array.
  const std::string& source() const { return source_; }
  /// A guess that was made in reading the file, if any.
  const std::string& doubt() const { return doubt_; }
  /// A hash of the numbers, so that the way they were saved does not change a run's id.
  std::uint64_t hash() const { return hash_; }
  /// Interpolated where the grids differ, and zero on any part of the ring that it leaves out.
  std::vector<double> on(const Grid& grid) const;

 private:
  Samples samples_;
  std::string source_, doubt_;
  std::uint64_t hash_ = 0;
};

/// By the `path` that the case gives.
using Profiles = std::map<std::string, std::shared_ptr<const Profile>>;

}  // namespace compacton
