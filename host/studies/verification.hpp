// Reruns completed runs with dx halved, with the steps halved, with a tiny perturbation and without
// mu.
#pragma once

#include <vector>

#include "host/studies/driver/folder_job.hpp"

namespace compacton {

/// Enters what the reruns show in the folder's plan. False if the job was interrupted.
bool verify(const Batch& finished, FolderJob& job);

}  // namespace compacton
