// Says which of an unstable run's reruns cures it.
#pragma once

#include <string>
#include <vector>

#include "host/storage/folder.hpp"
#include "host/storage/own_files.hpp"

namespace compacton {

/// "dt", "dx", "either" or "neither". Empty if the run has no finished autopsy.
std::string cured_by(const Folder& folder, const std::string& id);

/// Writes nothing if there are no autopsies.
void write_autopsy_table(const Folder& folder, OwnFiles& files);

}  // namespace compacton
