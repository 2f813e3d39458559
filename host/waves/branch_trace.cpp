#include "host/waves/branch_trace.hpp"

#include <algorithm>

#include "compacton/error.hpp"
#include "host/domain/differences.hpp"
#include "host/input/number.hpp"
#include "host/waves/wave_newton.hpp"
#include "host/waves/wave_search.hpp"

namespace compacton {
namespace {

constexpr double largest_change = 0.08;  // Of the state in a step, over its size.

double largest_gap(const Wave& a, const Wave& b) {
  double gap = 0;
  for (std::size_t i = 0; i < a.u.size(); ++i) gap = std::max(gap, std::abs(a.u[i] - b.u[i]));
  return gap;
}

/// The width near the crest over that at half its height. A parabola has 0.2.
double flatness_of(const Wave& wave) {
  const std::vector<double> values = wave.curve();
  const double level = wave.level().value;
  const double height = wave.height().value;
  const auto count_above = [&](double share) {
    return static_cast<double>(
        std::ranges::count_if(values, [&](double u) { return (u - level) / height > share; }));
  };
  return count_above(0.98) / std::max(1.0, count_above(0.5));
}

}  // namespace

/// Of the chords from a to b and from c to d.
double Tracer::product(const KeyedWave& a, const KeyedWave& b, const KeyedWave& c,
                       const KeyedWave& d) const {
  double sum = 0;
  for (std::size_t i = 0; i < a.wave.u.size(); ++i)
    sum += (b.wave.u[i] - a.wave.u[i]) * (d.wave.u[i] - c.wave.u[i]);
  // A solitary wave has this many points, however long its ring is.
  const Wave& wave = a.wave;
  const double points =
      std::min(static_cast<double>(wave.grid.points), 2 / (wave.wave_number() * wave.grid.dx()));
  return sum / (points * size_ * size_) + (b.key - a.key) * (d.key - c.key) / (range() * range());
}

std::optional<KeyedWave> Tracer::corrected(const KeyedWave& a, const KeyedWave& b, double share,
                                           std::optional<double> held_key) const {
  effort_->end_if_stopped();
  KeyedWave next{held_key.value_or(std::lerp(a.key, b.key, share)), b.wave, {}};
  Wave& wave = next.wave;
  for (std::size_t i = 0; i < wave.u.size(); ++i)
    wave.u[i] = std::lerp(a.wave.u[i], b.wave.u[i], share);
  for (std::size_t k = 0; k < wave.frame.size(); ++k)
    wave.frame[k].speed = std::lerp(a.wave.frame[k].speed, b.wave.frame[k].speed, share);
  wave.follow_crest();
  FreeKey free{[&](double value, Wave& own) {
                 next.problem = key_->set(value, own);
                 return SteadyEquations(next.problem, own);
               },
               next.key,
               std::abs(range()),
               {}};
  const SteadyEquations equations = free.set(next.key, wave);
  if (!held_key) {
    const double points = std::min(static_cast<double>(wave.grid.points),
                                   2 / (a.wave.wave_number() * wave.grid.dx()));
    for (std::size_t i = 0; i < wave.u.size(); ++i)
      free.normal.push_back((b.wave.u[i] - a.wave.u[i]) / (points * size_ * size_));
    free.normal.push_back((b.key - a.key) / (range() * range()));
  }
  if (!settle(wave, equations, LocalWaves(*next.problem.system, wave).usual_rate(),
              wave.has_edges ? 25 : 10, held_key ? nullptr : &free) ||
      wave.leftover > std::max(1e-6, 30 * b.wave.leftover))
    return std::nullopt;
  next.key = free.value;
  return next;
}

std::optional<KeyedWave> Tracer::between(const KeyedWave& a, const KeyedWave& b,
                                         double share) const {
  return corrected(a, b, share, std::nullopt);
}

/// Far from a fold the key is held, and takes evenly spaced values.
std::optional<KeyedWave> Tracer::next_after(const KeyedWave& a, const KeyedWave& b, double stride) {
  const double spacing = std::abs(range()) / static_cast<double>(key_->steps);
  const double moved = b.key - a.key;
  const double by_state = stride * largest_change * size_ / largest_gap(a.wave, b.wave);
  const double way = std::copysign(1.0, moved * range());
  const double index = (b.key - key_->start) / range() * static_cast<double>(key_->steps);
  const double next_index = way * (std::floor(way * index + 1e-6) + 1);
  const double even_key =
      next_index >= static_cast<double>(key_->steps)
          ? key_->until
          : round_to_digits(key_->start + std::copysign(spacing, range()) * next_index, 14);
  const double to_even = (even_key - b.key) / moved;
  const double ahead = std::min(by_state, stride * spacing / std::abs(moved));
  const auto is_on_course = [&](const std::optional<KeyedWave>& next) {
    if (!next) return false;
    const NoWave flaw = flaw_of(next->problem, next->wave);
    if (flaw != NoWave::none)
      obstacle_ = flaw == NoWave::fills_ring ? BranchEnd::fills_ring
                  : flaw == NoWave::too_tall ? BranchEnd::flat_top
                                             : BranchEnd::too_coarse;
    const bool keeps_shape =
        b.wave.form == Wave::Form::flat || b.wave.size() < 1e-6 * size_ ||
        (likeness(b.wave, next->wave) > 0.8 && next->wave.size() > 0.2 * b.wave.size()) ||
        (!b.wave.travels() && b.wave.grid.has_ends);
    return flaw == NoWave::none && keeps_shape &&
           largest_gap(b.wave, next->wave) < 3 * largest_change * size_ &&
           product(a, b, b, *next) >
               0.8 * std::sqrt(product(a, b, a, b) * product(b, *next, b, *next));
  };
  obstacle_ = BranchEnd::lost;
  try {
    if (to_even <= 1.001 * ahead) {
      std::optional<KeyedWave> next = corrected(a, b, 1 + to_even, even_key);
      if (is_on_course(next)) return next;
    }
    std::optional<KeyedWave> next = corrected(a, b, 1 + std::min(ahead, to_even), std::nullopt);
    if (!is_on_course(next)) return std::nullopt;
    for (const double limit : {key_->start, key_->until}) {
      if ((next->key - limit) * (b.key - limit) < 0)
        return corrected(b, *next, (limit - b.key) / (next->key - b.key), limit);
    }
    return next;
  } catch (const InputError&) {
    obstacle_ = BranchEnd::refused;
    return std::nullopt;
  }
}

/// The key is a parabola in the share, ever more exactly.
std::optional<KeyedWave> Tracer::fold_near(const KeyedWave& a, const KeyedWave& c) const {
  double share = 0.5;
  for (const double reach : {0.4, 0.05, 0.005}) {
    std::array<double, 3> keys{};
    for (int k = 0; k < 3; ++k) {
      const std::optional<KeyedWave> one = between(a, c, share + (k - 1) * reach);
      if (!one) return std::nullopt;
      keys[k] = one->key;
    }
    const double bend = keys[0] - 2 * keys[1] + keys[2];
    if (bend != 0) share = std::clamp(share - reach * (keys[2] - keys[0]) / (2 * bend), -0.5, 1.5);
  }
  return between(a, c, share);
}

void Tracer::add_folds(std::vector<KeyedWave>& waves) const {
  for (std::size_t k = 1; k + 1 < waves.size(); ++k) {
    KeyedWave a = waves[k - 1];
    KeyedWave c = waves[k + 1];
    if (!((waves[k].key - a.key) * (c.key - waves[k].key) < 0)) continue;
    std::optional<KeyedWave> fold = fold_near(a, c);
    if (!fold) {
      waves[k].fold_error =
          std::max(std::abs(a.key - waves[k].key), std::abs(c.key - waves[k].key));
      continue;
    }
    const Grid grid = fold->wave.grid;
    const auto change_on = [&](const auto& moved) {
      KeyedWave first{a.key, moved(a.wave), {}};
      const KeyedWave last{c.key, moved(c.wave), {}};
      const std::optional<KeyedWave> other = fold_near(first, last);
      return std::abs((other ? other->key : a.key) - fold->key);
    };
    fold->fold_error = 1e-9 * std::abs(range());
    if (!grid.is_lattice)
      fold->fold_error += error_per_change(grid) * change_on([&](const Wave& one) {
                            return one.on_cells(second_cells(grid));
                          });
    const bool is_after = product(a, c, waves[k], *fold) > 0;
    waves.insert(waves.begin() + static_cast<std::ptrdiff_t>(k) + (is_after ? 1 : 0),
                 *std::move(fold));
    ++k;
  }
}

std::pair<std::vector<KeyedWave>, BranchEnd> Tracer::trace(Wave first) {
  const WaveProblem problem = key_->set(key_->start, first);
  std::vector<KeyedWave> waves{{key_->start, std::move(first), problem}};
  size_ = waves[0].wave.size();
  // A wave a hair's breadth on gives the direction, and one as far back stands in for the past.
  const double hair = 1e-3 * range() / static_cast<double>(key_->steps);
  std::optional<KeyedWave> before = corrected(waves[0], waves[0], 0, key_->start + hair);
  if (!before) return {waves, BranchEnd::lost};
  if (waves[0].wave.form == Wave::Form::flat) {
    const double gap = largest_gap(waves[0].wave, before->wave);
    size_ = std::max(largest_size(waves[0].wave.u), gap * std::abs(range() / hair));
    if (size_ == 0) size_ = 1;
  }
  const double first_size = size_;
  before->key = key_->start - hair;
  for (std::size_t i = 0; i < before->wave.u.size(); ++i)
    before->wave.u[i] = 2 * waves[0].wave.u[i] - before->wave.u[i];
  for (std::size_t k = 0; k < before->wave.frame.size(); ++k)
    before->wave.frame[k].speed = 2 * waves[0].wave.frame[k].speed - before->wave.frame[k].speed;

  std::optional<BranchEnd> end;
  for (double stride = 1; !end;) {
    const KeyedWave& last = waves.back();
    size_ = std::max(first_size, last.wave.form == Wave::Form::flat ? 0 : last.wave.size());
    std::optional<KeyedWave> next =
        next_after(waves.size() > 1 ? waves[waves.size() - 2] : *before, last, stride);
    if (!next) {
      stride /= 3;
      if (stride < 2e-3) end = obstacle_;
      continue;
    }
    stride = std::min(1.0, 1.5 * stride);
    if (next->wave.form == Wave::Form::flat) next->wave.read_form(true);
    const bool is_stalled = std::abs(next->key - last.key) < 1e-4 * std::abs(range());
    if (next->key == key_->until) end = BranchEnd::arrived;
    if (next->key == key_->start) end = BranchEnd::returned;
    if (!end && waves.size() > 300 + 5 * key_->steps) end = BranchEnd::too_long;
    if (!end && next->wave.form != Wave::Form::flat && next->wave.size() < 1e-3 * first_size)
      end = BranchEnd::shrinks;
    if (!end && is_stalled && next->wave.stands_free() && flatness_of(next->wave) > 0.45)
      end = BranchEnd::flat_top;
    waves.push_back(*std::move(next));
  }
  if (end == BranchEnd::lost || end == BranchEnd::too_coarse) {
    const Wave& last = waves.back().wave;
    if (last.size() < 0.1 * first_size) end = BranchEnd::shrinks;
    if (last.form == Wave::Form::solitary && flatness_of(last) > 0.3) end = BranchEnd::flat_top;
  }
  add_folds(waves);
  return {std::move(waves), *end};
}

}  // namespace compacton
