#pragma once

#include <filesystem>

#include <functional>
#include "compacton/result.hpp"
#include "host/machine/files.hpp"

namespace compacton {

/// Writes the columns t, x and u of every snapshot, as CSV or .npy by the file's extension.
/// `make_way` is called just before the file takes its name.
Fingerprint write_field(const std::filesystem::path& file, const RunResult& result,
                        const std::function<void(Fingerprint)>& make_way);

}  // namespace compacton
