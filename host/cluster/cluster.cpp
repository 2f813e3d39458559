#include "compacton/cluster.hpp"

#include <algorithm>
#include <cstdlib>
#include <thread>

#include "host/cluster/network.hpp"

namespace compacton {
namespace {

/// Starting MPI costs a good part of a second, so a process that stands alone does without.
bool was_launched_with_others() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
    if (const char* size = std::getenv(name)) return std::string_view(size) != "1";
  }
  const char* tasks = std::getenv("SLURM_STEP_NUM_TASKS");
  return std::getenv("PMIX_RANK") != nullptr &&
         (tasks == nullptr || std::string_view(tasks) != "1");
}

}  // namespace

Message Cluster::Network::wait(std::optional<Tag> only) {
  using std::chrono::microseconds;
  for (microseconds pause(50);; pause = std::min(2 * pause, microseconds(2000))) {
    if (std::optional<Message> message = poll(only)) return *std::move(message);
    std::this_thread::sleep_for(pause);
  }
}

Cluster::Cluster() : network_(was_launched_with_others() ? std::make_unique<Network>() : nullptr) {}

// NOLINTNEXTLINE(bugprone-exception-escape): sending throws only for a long message.
Cluster::~Cluster() {
  if (rank() != 0) return;
  for (int other = 1; other < size(); ++other) network_->send(other, Tag::dismiss);
}

int Cluster::rank() const {
  return network_ ? network_->rank() : 0;
}

int Cluster::size() const {
  return network_ ? network_->size() : 1;
}

}  // namespace compacton
