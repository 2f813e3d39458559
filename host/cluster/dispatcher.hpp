// Rank 0's side of a batch: it works too, and hands a run to each rank that asks.
#pragma once

#include "host/cluster/messages.hpp"
#include "host/cluster/network.hpp"
#include "host/storage/folder.hpp"

namespace compacton {

/// Like Workers::execute, with every rank drawing on the job.
void execute_on_cluster(Cluster::Network& network, BatchOrder order, const Workers& workers,
                        Job& job, Folder& folder, const Tick& tick);

}  // namespace compacton
