#include "host/waves/branch.hpp"

#include <algorithm>

#include <utility>
#include "host/waves/branch_trace.hpp"

namespace compacton {
namespace {

using Finding = WavePoint::Finding;

/// The most that the fastest mode may grow.
double top_growth(const Assessment& found) {
  return found.point.growth_rate + found.point.growth_error;
}

class BranchJudge {
 public:
  BranchJudge(const Tracer& tracer, std::vector<KeyedWave> waves, const ModeRequest& request,
              const Effort& effort)
      : tracer_(&tracer), waves_(std::move(waves)), request_(request), effort_(&effort) {}

  std::vector<AssessedWave> result() && {
    assess_all();
    // Growth that sets in while the mode turns is the hardest to see.
    const auto turns = [](const Assessment& one) {
      return one.point.finding == Finding::unstable &&
             one.point.frequency > 10 * one.point.growth_rate;
    };
    if (depth_ == Depth::quick && std::ranges::any_of(found_, turns)) {
      depth_ = Depth::thorough;
      for (std::size_t k = 0; k < waves_.size(); ++k) {
        if (found_[k].point.finding != Finding::unstable) found_[k] = assessed(waves_[k], depth_);
      }
    }
    std::optional<std::size_t> last_sure;
    for (std::size_t k = 0; k < waves_.size(); ++k) {
      const Finding finding = found_[k].point.finding;
      if (finding == Finding::unresolved) continue;
      if (last_sure && found_[*last_sure].point.finding != finding &&
          add_instability(*last_sure, k))
        ++k;
      last_sure = k;
    }
    std::vector<AssessedWave> all;
    for (std::size_t k = 0; k < waves_.size(); ++k) {
      if (found_[k].point.event != WavePoint::Event::none)
        found_[k].point.finding = Finding::unresolved;
      all.push_back({std::move(waves_[k].wave), std::move(found_[k])});
    }
    return all;
  }

 private:
  Assessment assessed(const KeyedWave& one, Depth depth) const {
    Assessment found =
        assess(one.problem, one.wave, {request_.modes, request_.bloch, depth}, *effort_);
    found.point.key = one.key;
    if (!std::isnan(one.fold_error)) {
      found.point.event = WavePoint::Event::fold;
      found.point.event_error = one.fold_error;
    }
    return found;
  }

  /// A thorough search checks the quick one at both ends, and now and then. Once it finds growth
  /// that was missed, it takes over from the last check on.
  void assess_all() {
    const std::size_t between_checks = std::clamp<std::size_t>(waves_.size() / 3, 1, 33);
    std::size_t checked = 0;
    for (std::size_t k = 0; k < waves_.size(); ++k) {
      found_.push_back(assessed(waves_[k], depth_));
      if (depth_ == Depth::thorough) continue;
      const bool is_due = k % between_checks == 0 || k + 1 == waves_.size();
      if (!is_due && found_[k].point.finding != Finding::unresolved) continue;
      const Assessment quick = std::exchange(found_[k], assessed(waves_[k], Depth::thorough));
      const double found = found_[k].point.growth_rate;
      if (found > top_growth(quick) + 1e-3 * std::abs(found) + 1e-4 * quick.rate) {
        depth_ = Depth::thorough;
        for (std::size_t j = checked + 1; j < k; ++j) found_[j] = assessed(waves_[j], depth_);
      }
      checked = k;
    }
  }

  /// A place along the branch, in waves.
  std::optional<KeyedWave> at(double place) const {
    const auto before = std::min(static_cast<std::size_t>(place), waves_.size() - 2);
    return tracer_->between(waves_[before], waves_[before + 1],
                            place - static_cast<double>(before));
  }

  /// The last place from `inside` on at which it `holds`, by bisection.
  double edge_of(std::size_t inside, std::size_t outside,
                 const std::function<bool(const Assessment&)>& holds) const {
    const int way = outside > inside ? 1 : -1;
    while (inside + way != outside && holds(found_[inside + way])) inside += way;
    auto place = static_cast<double>(inside);
    for (int halving = 1; halving <= halvings; ++halving) {
      const double middle = place + way * std::exp2(-halving);
      const std::optional<KeyedWave> wave = at(middle);
      if (wave && holds(assessed(*wave, depth_))) place = middle;
    }
    return place;
  }

  /// It lies where growth is neither sure nor ruled out. False if a fold stands for it.
  bool add_instability(std::size_t first, std::size_t last) {
    for (std::size_t k = first; k <= last; ++k) {
      if (found_[k].point.event == WavePoint::Event::fold) return false;
    }
    const bool starts_stable = found_[first].point.finding == Finding::stable;
    const std::size_t stable = starts_stable ? first : last;
    const std::size_t unstable = starts_stable ? last : first;
    const bool decays = top_growth(found_[stable]) < 0;
    const double low = edge_of(stable, unstable, [=](const Assessment& one) {
      return decays ? top_growth(one) < 0 : one.point.finding == Finding::stable;
    });
    const double high = edge_of(unstable, stable, [](const Assessment& one) {
      return one.point.finding == Finding::unstable;
    });
    const double place = (low + high) / 2;
    std::optional<KeyedWave> wave = at(place);
    const std::optional<KeyedWave> edge = at(high);
    if (!wave || !edge) {
      found_[unstable].point.event = WavePoint::Event::instability;
      found_[unstable].point.event_error = std::abs(waves_[stable].key - waves_[unstable].key);
      return false;
    }
    Assessment found = assessed(*wave, depth_);
    found.point.event = WavePoint::Event::instability;
    // Growth that is too slow to count may have begun before the stable side ends.
    const double slope =
        std::abs(found_[unstable].point.growth_rate / (waves_[unstable].key - wave->key));
    found.point.event_error =
        4 * std::abs(edge->key - wave->key) + (decays ? 0 : slowest_growth * found.rate / slope);
    const auto index = static_cast<std::ptrdiff_t>(std::ceil(place));
    found_.insert(found_.begin() + index, std::move(found));
    waves_.insert(waves_.begin() + index, *std::move(wave));
    return index <= static_cast<std::ptrdiff_t>(last);
  }

  static constexpr int halvings = 7;

  const Tracer* tracer_;
  std::vector<KeyedWave> waves_;
  std::vector<Assessment> found_;
  ModeRequest request_;
  const Effort* effort_;
  Depth depth_ = Depth::quick;
};

}  // namespace

FollowedBranch follow_branch(const Wave& first, const FollowedKey& key, const ModeRequest& request,
                             const Effort& effort) {
  Tracer tracer(key, effort);
  auto [waves, end] = tracer.trace(first);
  return {BranchJudge(tracer, std::move(waves), request, effort).result(), end};
}

}  // namespace compacton
