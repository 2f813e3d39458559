// What every rank but the first does: it computes or analyses the runs that rank 0 hands out.
#include "host/cluster/messages.hpp"
#include "host/cluster/network.hpp"
#include "host/storage/folder_sink.hpp"
#include "host/studies/driver/analysis.hpp"

namespace compacton {
namespace {

/// Returns the text of the `done` message.
std::string serve_batch(Cluster::Network& network, std::string_view text,
                        std::optional<Workers>& workers, bool (*should_stop)()) {
  try {
    const BatchOrder order = decode_batch_order(text);
    if (!workers) workers = choose_workers(order.hardware, network.share(), {});
    std::mutex mutex;
    Profiles profiles;
    const auto ask = [&]() -> std::optional<RunSpec> {
      const std::scoped_lock lock(mutex);
      network.send(0, Tag::ask);
      const Message answer = network.wait(Tag::run);
      if (answer.bytes.empty()) return std::nullopt;
      return decode_run_order(answer.bytes, profiles);
    };
    FolderSink sink(
        order.layout, order.settings.output,
        [&](const std::string& frame) { network.send(0, Tag::record, frame); },
        [&](const std::string& note) { network.send(0, Tag::note, note); });
    Job job{ask, &sink, order.settings};
    const auto tell = [&](const RunSpec& run) { network.send(0, Tag::analysed, run.id); };
    assign_analysis(order.question, order.layout, *workers, job, tell).execute(job, [&] {
      if (network.poll(Tag::stop) || (should_stop != nullptr && should_stop())) job.stop = true;
    });
    return job.stop ? "interrupted" : "";
  } catch (const std::exception& error) {
    return error.what();
  }
}

}  // namespace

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
