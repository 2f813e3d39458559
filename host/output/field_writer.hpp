#pragma once

#include <filesystem>

#include <functional>
#include "compacton/result.hpp"
#include "host/machine/files.hpp"

namespace compacton {

/// Writes the columns t, x and the fields of every snapshot, as CSV or .npy by the file's
/// extension. `make_way` is called just before the file takes its name.
Fingerprint write_field(const std::filesystem::path& file, const RunResult& result,
                        Durability durability, const std::function<void(Fingerprint)>& make_way);

/// Reads back just what `write_field` writes, which is far quicker than reading any table.
std::vector<Snapshot> read_csv_field(std::string_view text);
std::vector<Snapshot> read_npy_field(std::string_view bytes, std::string_view place);

}  // namespace compacton
