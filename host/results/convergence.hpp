#pragma once

#include "host/storage/folder.hpp"

namespace compacton {

/// The observed orders in dx and in dt. Writes nothing if neither is swept.
void write_convergence(const Folder& folder, const std::filesystem::path& file);

}  // namespace compacton
