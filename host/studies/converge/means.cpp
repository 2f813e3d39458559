#include "host/studies/converge/means.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/diagnostics/sample_statistics.hpp"

namespace compacton {

/// The members' errors may all lean one way, so they are averaged as they are. A chaotic member has
/// no limit, but its finest run is still a fair draw. The change of those from the grid before then
/// shows the grid's error.
EnsembleMean mean_of(const std::vector<Judgement>& members, double period) {
  std::vector<double> values;
  std::vector<double> changes;
  double errors = 0;
  EnsembleMean mean;
  mean.runs = members.size();
  mean.finding = Convergence::converged;
  std::size_t unconverged = 0;
  for (const Judgement& member : members) {
    const std::vector<double>& rungs = member.values;
    if (!std::isnan(member.limit.value)) {
      values.push_back(member.limit.value);
      errors += member.limit.error;
    } else if (rungs.size() > 1 && !std::isnan(rungs.back() + rungs.end()[-2])) {
      values.push_back(rungs.back());
      changes.push_back(rungs.back() - rungs.end()[-2]);
    }
    if (member.finding == Convergence::converged) continue;
    ++unconverged;
    if (member.finding <= mean.finding) continue;
    mean.finding = member.finding;
    mean.reason = member.reason;
  }

  for (double& value : values) value = values[0] + std::remainder(value - values[0], period);
  if (!values.empty() && std::ranges::max(values) - std::ranges::min(values) > period / 2) {
    mean.finding = Convergence::diverges;
    mean.reason =
        "its members lie all around the ring; make it a summary, whose places do not wrap";
    return mean;
  }
  const SampleStatistics sample = statistics_of(values);
  const SampleStatistics change = statistics_of(changes);
  if (change.count > 0)
    errors += static_cast<double>(change.count) *
              (std::abs(change.mean) + std::fmax(0, 2 * change.error));
  mean.count = sample.count;
  mean.mean = sample.mean;
  mean.sampling_error = sample.error;
  mean.grid_error = errors / static_cast<double>(sample.count);
  if (unconverged > 0)
    mean.reason = fmt::format("{} of {} members have not converged, and in the worst {}",
                              unconverged, mean.runs, mean.reason);
  if (mean.count < mean.runs)
    mean.reason =
        fmt::format("it leaves out {} without a value; {}", mean.runs - mean.count, mean.reason);
  if (mean.runs == 1)
    mean.reason =
        "one member gives no sampling error" + (unconverged > 0 ? "; " + mean.reason : "");
  return mean;
}

}  // namespace compacton
