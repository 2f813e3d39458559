#pragma once

#include "host/storage/folder.hpp"
#include "host/storage/own_files.hpp"

namespace compacton {

/// The observed orders in dx, dt and dt_tolerance. Writes nothing if none is swept.
void write_convergence(const Folder& folder, OwnFiles& files);

}  // namespace compacton
