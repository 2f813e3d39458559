// Reruns each unstable run with dt halved and with dx halved.
#pragma once

#include "host/storage/folder.hpp"

namespace compacton {

/// Enters the reruns in the folder's plan, and returns them.
std::vector<RunSpec> plan_autopsies(const Sweep::Contents& sweep, Folder& folder);

}  // namespace compacton
