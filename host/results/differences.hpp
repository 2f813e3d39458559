#pragma once

#include "host/storage/folder.hpp"
#include "host/storage/own_files.hpp"

namespace compacton {

/// Each run against its sibling with the reference value, at every time that both have saved.
/// Writes nothing if the plan has no reference.
void write_differences(const Folder& folder, OwnFiles& files);

}  // namespace compacton
