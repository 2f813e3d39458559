#include "host/cluster/dispatcher.hpp"

#include <fmt/format.h>

#include <thread>
#include <unordered_map>
#include <utility>

#include "compacton/error.hpp"

namespace compacton {

void execute_on_cluster(Cluster::Network& network, BatchOrder order, const Workers& workers,
                        Job& job, Folder& folder, const Tick& tick) {
  constexpr double poll_seconds = 0.001;
  const auto tell_all = [&](Tag tag, std::string_view bytes) {
    for (int rank = 1; rank < network.size(); ++rank) network.send(rank, tag, bytes);
  };
  job.settings.runs = (job.settings.runs + network.size() - 1) / network.size();
  job.settings.largest_run_memory *= network.share().ranks;
  order.settings = job.settings;
  tell_all(Tag::batch, encode_batch_order(order));

  int busy = network.size() - 1;
  std::unordered_map<std::string, double> costs;
  const auto handle = [&](const Message& message) {
    const auto& [from, tag, bytes] = message;
    if (tag == Tag::ask) {
      const std::optional<RunSpec> run = job.stop ? std::nullopt : job.next_run();
      if (run) costs[run->id] = run->cost();
      network.send(from, Tag::run, run ? encode_run_order(*run) : "");
    } else if (tag == Tag::record || tag == Tag::analysed) {
      job.work_done += costs.extract(tag == Tag::record ? folder.add(bytes) : bytes).mapped();
      ++job.runs_done;
    } else if (tag == Tag::note) {
      job.sink->note(fmt::format("Rank {}: {}", from, bytes));
    } else {
      --busy;
      if (!bytes.empty()) job.stop = true;
      if (!bytes.empty() && bytes != "interrupted")
        throw MachineError(fmt::format("rank {}: {}", from, bytes));
    }
  };
  bool told_to_stop = false;
  const auto serve = [&] {
    if (job.stop && !std::exchange(told_to_stop, true)) tell_all(Tag::stop, {});
    std::optional<Message> message;
    for (int turn = 0; turn < 4 * network.size() && (message = network.poll()); ++turn)
      handle(*message);
    tick();
  };
  // After an error the other ranks must still be heard out, or they would wait for ever.
  job.guarded([&] { workers.execute(job, serve, poll_seconds); });
  while (busy > 0) {
    job.guarded(serve);
    std::this_thread::sleep_for(std::chrono::duration<double>(poll_seconds));
  }
  if (job.first_error) std::rethrow_exception(job.first_error);
}

}  // namespace compacton
