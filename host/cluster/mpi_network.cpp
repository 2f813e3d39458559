#include <mpi.h>

#include <algorithm>
#include <climits>
#include <thread>

#include "compacton/error.hpp"
#include "host/cluster/network.hpp"
#include "host/machine/graphics.hpp"
#include "host/machine/processor.hpp"

namespace compacton {
namespace {

/// Ranks that the launcher gave the same cores divide them.
NodeShare divide_node(int rank) {
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, rank, MPI_INFO_NULL, &node);
  NodeShare share;
  MPI_Comm_rank(node, &share.rank);
  MPI_Comm_size(node, &share.ranks);

  const std::vector<int> cores = cores_in_mask();
  MPI_Comm rivals = MPI_COMM_NULL;
  MPI_Comm_split(node, cores.empty() ? 0 : cores[0], rank, &rivals);
  NodeShare among;
  MPI_Comm_rank(rivals, &among.rank);
  MPI_Comm_size(rivals, &among.ranks);
  MPI_Comm_free(&rivals);
  MPI_Comm_split(node, static_cast<int>(std::hash<std::string>()(gpus_in_sight()) % INT_MAX), rank,
                 &rivals);
  MPI_Comm_rank(rivals, &share.gpu_rank);
  MPI_Comm_size(rivals, &share.gpu_ranks);
  MPI_Comm_free(&rivals);
  MPI_Comm_free(&node);

  if (!cores.empty()) {
    const std::ptrdiff_t first = among.rank * std::ssize(cores) / among.ranks;
    const std::ptrdiff_t end =
        std::max(first + 1, (among.rank + 1) * std::ssize(cores) / among.ranks);
    bind_to_cores({cores.begin() + first, cores.begin() + end});
  }
  return share;
}

}  // namespace

Cluster::Network::Network() {
  int running = 0;
  int level = MPI_THREAD_SINGLE;
  MPI_Initialized(&running);
  started_mpi_ = running == 0;
  if (started_mpi_) MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &level);
  MPI_Query_thread(&level);
  if (level < MPI_THREAD_SERIALIZED) throw MachineError("this MPI library does not allow threads");
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &size_);
  share_ = divide_node(rank_);
}

Cluster::Network::~Network() {
  if (started_mpi_) MPI_Finalize();
}

/// The lock is released while a long message waits, so that other threads can receive.
void Cluster::Network::send(int to, Tag tag, std::string_view bytes) {
  if (bytes.size() > INT_MAX) throw MachineError("a run's series is too long for one MPI message");
  std::unique_lock lock(mutex_);
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Isend(bytes.data(), static_cast<int>(bytes.size()), MPI_BYTE, to, static_cast<int>(tag),
            MPI_COMM_WORLD, &request);
  for (int sent = 0; MPI_Test(&request, &sent, MPI_STATUS_IGNORE), sent == 0;) {
    lock.unlock();
    std::this_thread::sleep_for(std::chrono::microseconds(100));
    lock.lock();
  }
}

std::optional<Message> Cluster::Network::poll(std::optional<Tag> only) {
  const std::scoped_lock lock(mutex_);
  int found = 0;
  MPI_Status status;
  // A probe that finds nothing may still take a message off the wire, for the next to find.
  for (int probe = 0; probe < 2 && found == 0; ++probe) {
    MPI_Iprobe(MPI_ANY_SOURCE, only ? static_cast<int>(*only) : MPI_ANY_TAG, MPI_COMM_WORLD, &found,
               &status);
  }
  if (found == 0) return std::nullopt;
  int size = 0;
  MPI_Get_count(&status, MPI_BYTE, &size);
  Message message{status.MPI_SOURCE, static_cast<Tag>(status.MPI_TAG), std::string(size, '\0')};
  MPI_Recv(message.bytes.data(), size, MPI_BYTE, status.MPI_SOURCE, status.MPI_TAG, MPI_COMM_WORLD,
           MPI_STATUS_IGNORE);
  return message;
}

}  // namespace compacton
