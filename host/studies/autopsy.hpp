// Reruns each unstable run with dt halved and with dx halved, and says which cures it.
#pragma once

#include <string>
#include <vector>

#include "host/storage/folder.hpp"

namespace compacton {

/// Enters the reruns in the folder's plan, and returns them.
std::vector<RunSpec> plan_autopsies(const Sweep::Contents& sweep, Folder& folder);

/// "dt", "dx", "either" or "neither". Empty if the run has no finished autopsy.
std::string cured_by(const Folder& folder, const std::string& id);

/// Writes nothing if there are no autopsies.
void write_autopsy_table(const Folder& folder, const std::filesystem::path& file);

}  // namespace compacton
