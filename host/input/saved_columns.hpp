// A saved .npy field has no names for its columns, but the manifest of its folder has.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace compacton {

/// Those after t and x. Empty unless the file lies in the fields/ of a folder that tells.
std::vector<std::string> saved_columns(const std::filesystem::path& file);

}  // namespace compacton
