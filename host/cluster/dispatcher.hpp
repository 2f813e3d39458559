// Rank 0's side of a batch: it works too, and hands a run to each rank that asks.
#pragma once

#include "host/cluster/network.hpp"
#include "host/storage/folder_sink.hpp"

namespace compacton {

struct Dispatch {
  FolderLayout layout;
  Hardware hardware;
  std::string question;
  FolderSink::Deliver deliver_frame, deliver_note;
};

/// Like Workers::execute, with every rank drawing on the job's queue.
void execute_on_cluster(Cluster::Network& network, const Dispatch& dispatch, const Workers& workers,
                        Job& job, const std::function<void()>& tick);

}  // namespace compacton
