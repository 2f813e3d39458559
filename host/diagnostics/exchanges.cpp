#include "host/diagnostics/exchanges.hpp"

#include <algorithm>
#include <array>
#include <numeric>

namespace compacton {
namespace {

/// Two tracks around one of their samples. Others are counted from that, in steps.
class Encounter {
 public:
  Encounter(Track& left, Track& right, double t, double length)
      : tracks_{&left, &right}, length_(length) {
    for (const int k : {0, 1}) {
      const std::vector<Fix>& fixes = tracks_[k]->fixes;
      middle_[k] =
          std::ranges::lower_bound(fixes, t, {}, [](const Fix& fix) { return fix.seen.t; }) -
          fixes.begin();
    }
  }

  /// False if they have not traded their heights here.
  bool mend() {
    if (!has(-1) || !has(0) || gap(-1) * gap(0) <= 0) return false;
    const std::ptrdiff_t first = farthest(-1, -1);
    const std::ptrdiff_t last = farthest(0, 1);
    if (!has_traded(first, last)) return false;
    // What a crest has taken of the other's height shows how far it has been moved.
    for (std::ptrdiff_t step = first; step <= last; ++step) {
      for (const int k : {0, 1}) {
        Fix& fix = at(k, step);
        const double taken = fix.seen.height - at(k, step < 0 ? first : last).seen.height;
        fix.pull = std::max(fix.pull, fix.radius * std::abs(taken / lead(first)));
      }
    }
    swap_tails();
    return true;
  }

 private:
  Fix& at(int k, std::ptrdiff_t step) const { return tracks_[k]->fixes[middle_[k] + step]; }

  bool has(std::ptrdiff_t step) const {
    const auto is_within = [&](int k) {
      return middle_[k] + step >= 0 && middle_[k] + step < std::ssize(tracks_[k]->fixes);
    };
    return is_within(0) && is_within(1) && at(0, step).seen.t == at(1, step).seen.t;
  }

  double gap(std::ptrdiff_t step) const {
    return std::remainder(at(1, step).seen.position - at(0, step).seen.position, length_);
  }
  double lead(std::ptrdiff_t step) const {
    return at(0, step).seen.height - at(1, step).seen.height;
  }

  /// Goes on until the crests no longer feel each other, or draw together again.
  std::ptrdiff_t farthest(std::ptrdiff_t step, int way) const {
    const double radius = at(0, 0).radius;
    std::ptrdiff_t best = step;
    for (; has(step) && gap(step) * gap(0) > 0; step += way) {
      if (std::abs(gap(step)) > std::abs(gap(best))) best = step;
      if (std::abs(gap(step)) > std::abs(gap(0)) + 6 * radius ||
          std::abs(gap(step)) < std::abs(gap(best)) - 0.1 * radius)
        break;
    }
    return best;
  }

  /// Heights also cross by chance, as where the grid's error in them is as large as their gap.
  bool has_traded(std::ptrdiff_t first, std::ptrdiff_t last) const {
    const auto are_free = [&](std::ptrdiff_t step) {
      return at(0, step).shows_own_height && at(1, step).shows_own_height;
    };
    const double kept = -lead(last) / lead(first);
    return are_free(first) && are_free(last) && kept > 0.3 && kept < 3 &&
           std::abs(lead(first)) > 1e-3 * std::abs(at(0, first).rise()) &&
           std::abs(gap(first)) > std::abs(gap(0)) + at(0, 0).radius / 2 &&
           std::abs(gap(last)) > std::abs(gap(0));
  }

  void swap_tails() {
    const double apart = at(1, 0).travelled - at(0, 0).travelled;
    const double laps = apart - std::remainder(apart, length_);
    std::array<std::vector<Fix>, 2> tails;
    for (const int k : {0, 1}) {
      std::vector<Fix>& fixes = tracks_[k]->fixes;
      tails[k].assign(fixes.begin() + middle_[k], fixes.end());
      fixes.erase(fixes.begin() + middle_[k], fixes.end());
      tails[k][0].may_have_collided = true;
      for (Fix& fix : tails[k]) fix.travelled += k == 0 ? laps : -laps;
    }
    for (const int k : {0, 1})
      std::ranges::copy(tails[1 - k], std::back_inserter(tracks_[k]->fixes));
    std::swap(tracks_[0]->last_undisturbed, tracks_[1]->last_undisturbed);
  }

  std::array<Track*, 2> tracks_;
  std::array<std::ptrdiff_t, 2> middle_{};
  double length_;
};

}  // namespace

void mend_exchanges(std::vector<Track>& tracks, std::span<const HeightCrossing> crossings,
                    double length) {
  std::vector<std::size_t> owner(tracks.size());  // Of what is left of each crest's first track.
  std::iota(owner.begin(), owner.end(), 0);
  for (const auto [t, left, right] : crossings) {
    if (Encounter(tracks[owner[left]], tracks[owner[right]], t, length).mend())
      std::swap(owner[left], owner[right]);
  }
}

}  // namespace compacton
