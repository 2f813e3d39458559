// Reads a saved field, or a user's profiles in text, NumPy's or MATLAB's files.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "compacton/case.hpp"
#include "host/input/profile_names.hpp"

namespace compacton {

struct FileProfile {
  std::string name;  ///< One of the ProfileNames, or empty if the file does not tell.
  Samples samples;   ///< A profile of u alone has no x.
  std::vector<double> imaginary = {};  ///< Empty if it is real.
};

/// The latest time that a file has. Every number is finite.
struct FileState {
  std::vector<FileProfile> profiles;  ///< At least one.
  std::string doubt;                  ///< A guess that was made in reading it, for a warning.
  std::vector<std::string> left_out;  ///< Columns and arrays that are none of the names.
};

FileState parse_profiles(std::string_view bytes, const std::string& file,
                         const ProfileNames& names = {});

}  // namespace compacton
