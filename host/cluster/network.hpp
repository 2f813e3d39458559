// Messages between ranks. One source file implements this on MPI, and one stands in without it.
#pragma once

#include <mutex>
#include <optional>
#include <string>
#include <string_view>

#include "compacton/cluster.hpp"
#include "host/scheduler/backend_choice.hpp"

namespace compacton {

enum class Tag : int {
  // From rank 0.
  batch,
  run,  ///< The answer to `ask`. Empty when no run is left.
  stop,
  dismiss,
  // To rank 0.
  ask,
  record,
  analysed,  ///< The id of a run whose analysis is in the folder.
  note,
  done  ///< Empty, "interrupted", or an error's message.
};

struct Message {
  int from;
  Tag tag;
  std::string bytes;
};

/// Safe from several threads.
class Cluster::Network {
 public:
  /// Also binds this process to its share of the node's cores.
  Network();
  ~Network();

  int rank() const { return rank_; }
  int size() const { return size_; }
  NodeShare share() const { return share_; }

  void send(int to, Tag tag, std::string_view bytes = {});
  std::optional<Message> poll(std::optional<Tag> only = std::nullopt);
  /// Sleeps between polls. MPI's own wait would spin on a core that a worker needs.
  Message wait(std::optional<Tag> only = std::nullopt);

 private:
  std::mutex mutex_;
  int rank_ = 0;
  int size_ = 1;
  NodeShare share_;
  bool started_mpi_ = false;
};

}  // namespace compacton
