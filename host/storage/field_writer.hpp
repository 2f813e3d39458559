#pragma once

#include <filesystem>

#include "compacton/result.hpp"

namespace compacton {

/// Writes the columns t, x and u of every snapshot, as CSV or .npy by the file's extension.
void write_field(const std::filesystem::path& file, const RunResult& result);

}  // namespace compacton
