#include "host/cluster/dispatcher.hpp"

#include <fmt/format.h>

#include <thread>
#include <unordered_map>
#include <utility>

#include "compacton/error.hpp"
#include "host/cluster/messages.hpp"
#include "host/storage/journal.hpp"

namespace compacton {
namespace {

constexpr double poll_seconds = 0.001;

class Dispatcher {
 public:
  Dispatcher(Cluster::Network& network, const Dispatch& dispatch, Job& job)
      : network_(&network), dispatch_(&dispatch), job_(&job), busy_(network.size() - 1) {
    tell_all(Tag::batch, encode_batch_order({dispatch.layout, dispatch.hardware, job.settings,
                                             dispatch.question}));
  }

  bool all_done() const { return busy_ == 0; }

  void answer() {
    if (job_->stop && !std::exchange(told_to_stop_, true)) tell_all(Tag::stop, {});
    for (int turn = 0; turn < 4 * network_->size(); ++turn) {
      std::optional<Message> message = network_->poll();
      if (!message) return;
      handle(*std::move(message));
    }
  }

 private:
  void tell_all(Tag tag, std::string_view bytes) {
    for (int rank = 1; rank < network_->size(); ++rank) network_->send(rank, tag, bytes);
  }

  void handle(Message message) {
    if (message.tag == Tag::ask) {
      const std::optional<RunSpec> run = job_->stop ? std::nullopt : job_->queue->next();
      if (run) costs_[run->id] = run->cost();
      network_->send(message.from, Tag::run, run ? encode_run_order(*run) : "");
    } else if (message.tag == Tag::record) {
      if (const std::optional<StoredRun> run = decode_stored_run(message.bytes)) {
        job_->work_done += costs_.extract(run->record.id).mapped();
      }
      dispatch_->deliver_frame(std::move(message.bytes));
      ++job_->runs_done;
    } else if (message.tag == Tag::analysed) {
      job_->work_done += costs_.extract(message.bytes).mapped();
      ++job_->runs_done;
    } else if (message.tag == Tag::note) {
      dispatch_->deliver_note(fmt::format("Rank {}: {}", message.from, message.bytes));
    } else {
      --busy_;
      if (message.bytes.empty()) return;
      job_->stop = true;
      if (message.bytes != "interrupted")
        throw MachineError(fmt::format("rank {}: {}", message.from, message.bytes));
    }
  }

  Cluster::Network* network_;
  const Dispatch* dispatch_;
  Job* job_;
  int busy_;
  bool told_to_stop_ = false;
  std::unordered_map<std::string, double> costs_;
};

}  // namespace

void execute_on_cluster(Cluster::Network& network, const Dispatch& dispatch, const Workers& workers,
                        Job& job, const std::function<void()>& tick) {
  job.settings.runs = (job.settings.runs + network.size() - 1) / network.size();
  job.settings.largest_run_memory *= network.share().ranks;
  Dispatcher dispatcher(network, dispatch, job);
  const auto serve = [&] {
    dispatcher.answer();
    tick();
  };
  // After an error the other ranks must still be heard out, or they would wait for ever.
  std::exception_ptr first_error;
  const auto guarded = [&](const auto& action) {
    try {
      action();
    } catch (...) {
      job.stop = true;
      if (!first_error) first_error = std::current_exception();
    }
  };
  guarded([&] { workers.execute(job, serve, poll_seconds); });
  while (!dispatcher.all_done()) {
    guarded(serve);
    std::this_thread::sleep_for(std::chrono::duration<double>(poll_seconds));
  }
  if (first_error) std::rethrow_exception(first_error);
}

}  // namespace compacton
