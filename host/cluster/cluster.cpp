#include "compacton/cluster.hpp"

#include <algorithm>
#include <cstdlib>
#include <thread>

#include "host/cluster/messages.hpp"
#include "host/cluster/network.hpp"
#include "host/storage/folder_sink.hpp"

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

class RemoteQueue final : public RunQueue {
 public:
  explicit RemoteQueue(Cluster::Network& network) : network_(&network) {}

  std::optional<RunSpec> next() override {
    const std::scoped_lock lock(mutex_);
    network_->send(0, Tag::ask);
    const Message answer = network_->wait(Tag::run);
    if (answer.bytes.empty()) return std::nullopt;
    return decode_run_order(answer.bytes, profiles_);
  }

 private:
  Cluster::Network* network_;
  std::mutex mutex_;
  Profiles profiles_;
};

/// Returns the text of the `done` message.
std::string serve_batch(Cluster::Network& network, std::string_view text,
                        std::optional<Workers>& workers, bool (*should_stop)()) {
  try {
    const BatchOrder order = decode_batch_order(text);
    if (!workers) workers = choose_workers(order.hardware, network.share(), {});
    RemoteQueue queue(network);
    FolderSink sink(
        order.layout, order.settings.output,
        [&](const std::string& frame) { network.send(0, Tag::record, frame); },
        [&](const std::string& note) { network.send(0, Tag::note, note); });
    Job job{&queue, &sink, order.settings};
    workers->execute(job, [&] {
      if (network.poll(Tag::stop) || (should_stop != nullptr && should_stop())) job.stop = true;
    });
    return job.stop ? "interrupted" : "";
  } catch (const std::exception& error) {
    return error.what();
  }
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

void Cluster::serve(bool (*should_stop)()) {
  std::optional<Workers> workers;
  while (rank() != 0) {
    const Message message = network_->wait();
    if (message.tag == Tag::dismiss) return;
    if (message.tag != Tag::batch) continue;  // A stop can arrive after its batch has ended.
    network_->send(0, Tag::done, serve_batch(*network_, message.bytes, workers, should_stop));
  }
}

}  // namespace compacton
