// A wave's symmetries and invariants make Newton's system singular, and a system does not tell how
// often. So the updates are those of Levenberg and Marquardt, which pass over any null space.
#include "host/stability/system_wave.hpp"

#include <numbers>
#include <random>

#include "host/domain/fold.hpp"
#include "host/input/draws.hpp"
#include "host/solve/sparse_solver.hpp"
#include "host/stability/steady_wave.hpp"

namespace compacton {
namespace {

double length_of(std::span<const double> values) {
  return std::sqrt(dot(values.data(), values.data(), std::ssize(values)));
}

/// Of the equation's terms on a wave like this one, over that wave's size.
double usual_slope(const Linearisation& rows, const FieldView& state) {
  const std::int64_t points = state.grid.points;
  const double level = largest_of(state.u) > 0 ? 0 : 1;
  std::vector<double> wave(state.u.size());
  for (std::int64_t i = 0; i < std::ssize(wave); ++i)
    wave[i] =
        (state.u[i] + level) * std::sin(2 * std::numbers::pi * static_cast<double>(i % points) /
                                            static_cast<double>(state.grid.cells()) +
                                        1);
  std::vector<double> image(wave.size());
  add_product(rows, 1, 0, wave, image);
  std::vector<double> of_rates(wave.size());
  add_product(rows, 0, 1, wave, of_rates);
  // The rows at an end would outweigh the rest, since this wave does not meet their conditions.
  for (std::int64_t i = 0; i < std::ssize(wave); ++i) image[i] = of_rates[i] != 0 ? image[i] : 0;
  return length_of(image) / length_of(wave);
}

/// Unknowns are the state, and then the frame's speeds in such units that they change easily.
class DampedNewton {
 public:
  DampedNewton(const Linearisation& rows, const FieldView& state, const MovingFrame& frame,
               double slope, double damping)
      : rows_(&rows),
        size_(state.u.size()),
        damping_(damping),
        solver_(static_cast<int>(2 * size_), augmented()) {
    for (const Motion& motion : frame) {
      const std::vector<double> rates = rates_under(motion, state);
      units_.push_back(100 * slope / length_of(rates));
      add_product(rows, 0, units_.back(), rates, by_speed_.emplace_back(size_));
    }
    for (std::size_t k = 0; k < frame.size(); ++k) {
      free_.push_back(solved_for(by_speed_[k]));
      free_.back()[2 * size_ + k] = 1;
    }
  }

  std::size_t unknowns() const { return size_ + units_.size(); }
  double unit_of_speed(std::size_t k) const { return units_[k]; }

  /// It makes |residuals + J update|^2 + |damping update|^2 least.
  std::vector<double> update_for(const std::vector<double>& residuals) const {
    std::vector<double> all = solved_for(residuals);
    if (!free_.empty()) all = shortest_sum(all, free_);
    return {all.begin() + static_cast<std::ptrdiff_t>(size_), all.end()};
  }

  /// Leaves the part of a change that J makes smaller than the damping.
  void keep_null_part(std::vector<double>& change) const {
    std::vector<double> image(size_);
    add_product(*rows_, 1, 0, change, image);
    for (std::size_t k = 0; k < units_.size(); ++k) {
      for (std::size_t i = 0; i < size_; ++i) image[i] += change[size_ + k] * by_speed_[k][i];
    }
    std::ranges::transform(change, update_for(image), change.begin(), std::plus());
  }

 private:
  /// With the residuals as further unknowns, the condition number is not squared.
  std::vector<SparseEntry> augmented() const {
    const int size = static_cast<int>(size_);
    std::vector<SparseEntry> entries;
    entries.reserve(2 * (size_ + rows_->entries.size()));
    for (int i = 0; i < 2 * size; ++i) entries.push_back({i, i, i < size ? damping_ : -damping_});
    for (const Linearisation::Entry& one : rows_->entries) {
      const int row = static_cast<int>(one.row);
      const int column = size + static_cast<int>(one.column);
      entries.insert(entries.end(), {{row, column, one.by_value}, {column, row, one.by_value}});
    }
    return entries;
  }

  std::vector<double> solved_for(std::vector<double> residuals) const {
    for (double& value : residuals) value = -value;
    residuals.resize(2 * size_);
    std::vector<double> solution = solver_.solve(residuals);
    solution.resize(size_ + unknowns());
    return solution;
  }

  const Linearisation* rows_;
  std::size_t size_;
  double damping_;
  SparseSolver solver_;
  std::vector<double> units_;
  std::vector<std::vector<double>> by_speed_, free_;
};

/// A slope below this is taken for zero.
double least_slope(const Linearisation& rows, double usual) {
  double largest = 0;
  for (const Linearisation::Entry& one : rows.entries)
    largest = std::max(largest, std::abs(one.by_value));
  return std::max(1e-6 * usual + 3e-13 * largest, 1e-100);
}

/// The waves near this one form a family, with a neutral mode for each of its dimensions.
std::size_t dimension_of_family(const DampedNewton& newton) {
  constexpr std::size_t most = 24;
  std::mt19937_64 engine(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): a finding must repeat.
  std::vector<std::vector<double>> basis;
  while (basis.size() < std::min(most, newton.unknowns())) {
    std::vector<double> change(newton.unknowns());
    for (double& value : change) value = 2 * uniform_draw(engine) - 1;
    double kept = 0;
    for (int pass = 0; pass < 4; ++pass) {
      newton.keep_null_part(change);
      for (const std::vector<double>& other : basis) {
        const double along = dot(change.data(), other.data(), std::ssize(change));
        for (std::size_t i = 0; i < change.size(); ++i) change[i] -= along * other[i];
      }
      kept = length_of(change);
      for (double& value : change) value /= kept;
    }
    if (!(kept > 0.5)) break;
    basis.push_back(std::move(change));
  }
  return basis.size();
}

void estimate_speeds(const Discretisation& discretisation, const FieldView& state,
                     MovingFrame& frame) {
  const Linearisation rows = linearised_in(frame, discretisation, state);
  const std::size_t size = state.u.size();
  std::vector<std::vector<double>> free;
  constexpr double faint = 1e-12;  // A further row for each speed only reads it off.
  for (const Motion& motion : frame) {
    std::vector<double>& column = free.emplace_back(size + frame.size());
    add_product(rows, 0, 1, rates_under(motion, state), column);
    column[size + free.size() - 1] = faint;
  }
  std::vector<double> sum = rows.residuals;
  sum.resize(size + frame.size());
  if (!free.empty()) sum = shortest_sum(sum, free);
  for (std::size_t k = 0; k < frame.size(); ++k) frame[k].speed += sum[size + k] / faint;
}

}  // namespace

Orbit system_wave(const Model& model, const std::vector<double>& guess, const Effort& effort) {
  constexpr int most_iterations = 60;
  constexpr double longest_update = 0.2;  // Over the height. A rough guess needs short steps.
  const Discretisation& discretisation = *model.discretisation;
  Orbit found{{1, model.clock.dt}, Viscosity::kept, guess};
  found.discretisation = model.discretisation;
  std::vector<double>& u = found.u;
  const FieldView state{model.grid, u};
  MovingFrame& frame = found.frame = frame_for(discretisation, state);
  estimate_speeds(discretisation, state, frame);
  double earlier_miss = HUGE_VAL;
  for (int iteration = 0; iteration < most_iterations && !has_strayed(u, guess); ++iteration) {
    effort.end_if_stopped();
    const Linearisation rows = linearised_in(frame, discretisation, state);
    const double height = largest_of(u) > 0 ? largest_of(u) : 1;
    const double miss = length_of(rows.residuals) / (largest_of(u) > 0 ? length_of(u) : 1);
    if (!std::isfinite(miss)) break;
    std::vector<double> gap = rows.residuals;
    BandFactors(rows, 1, 1 / model.clock.dt).solve(gap);
    found.residual = std::fmin(found.residual, largest_of(gap) / height);
    const double slope = usual_slope(rows, state);
    const double least = least_slope(rows, slope);
    if (miss <= least && 2 * miss >= earlier_miss) {
      found.is_found = true;
      found.neutral = dimension_of_family({rows, state, frame, slope, least});
      break;
    }
    earlier_miss = miss;
    // If the equation is linear at the guess's size, that is a ripple on the state of rest.
    if (iteration == 0 && miss > least && largest_of(guess) > 0) {
      std::vector<double> moved =
          DampedNewton(rows, state, {}, slope, least).update_for(rows.residuals);
      std::ranges::transform(moved, guess, moved.begin(), std::plus());
      if (largest_of(moved) < 1e-4 * largest_of(guess)) {
        found = system_wave(model, std::vector<double>(u.size()), effort);
        found.distance = distance_between(found.u, guess);
        return found;
      }
    }
    const double damping = std::max(least, std::min(0.03 * miss, 1e-3 * slope));
    const DampedNewton newton(rows, state, frame, slope, damping);
    const std::vector<double> update = newton.update_for(rows.residuals);
    const double change = largest_of(std::span(update).first(u.size())) / height;
    const double share =
        largest_of(guess) > 0 && change > longest_update ? longest_update / change : 1;
    for (std::size_t i = 0; i < u.size(); ++i) u[i] += share * update[i];
    for (std::size_t k = 0; k < frame.size(); ++k)
      frame[k].speed += share * update[u.size() + k] * newton.unit_of_speed(k);
  }
  found.distance = distance_between(u, guess);
  for (const Motion& motion : frame) {
    if (motion.turned.empty() && std::abs(motion.speed) * model.clock.dt > 1e-11 * model.grid.dx())
      found.period.drift = motion.speed;
  }
  found.steps = {step_at_rest(u, model.clock.dt)};
  return found;
}

}  // namespace compacton
