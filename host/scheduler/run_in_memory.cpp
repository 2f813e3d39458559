#include <unordered_map>

#include "compacton/run.hpp"
#include "host/scheduler/backend_choice.hpp"
#include "host/scheduler/batch.hpp"

namespace compacton {

void run_each(const Sweep& sweep, const std::function<void(RunResult)>& receive,
              const RunOptions& options) {
  run_in_memory(batch_of(sweep.contents()), sweep.contents().output,
                choose_workers(options.hardware, {}, options.on_note), receive, options);
}

std::vector<RunResult> run(const Sweep& sweep, const RunOptions& options) {
  std::unordered_map<std::string, std::size_t> index_of;
  for (std::size_t i = 0; i < sweep.size(); ++i) index_of[sweep.id(i)] = i;
  std::vector<RunResult> results(sweep.size());
  const auto keep = [&](RunResult result) {
    const std::size_t index = index_of.at(result.id);
    results[index] = std::move(result);
  };
  run_each(sweep, keep, options);
  std::erase_if(results, [](const RunResult& result) { return result.id.empty(); });
  return results;
}

}  // namespace compacton
