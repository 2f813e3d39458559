#include "host/waves/wave_newton.hpp"

#include <algorithm>
#include <numbers>

#include "host/domain/differences.hpp"
#include "host/domain/fold.hpp"
#include "host/solve/bordered_system.hpp"
#include "host/solve/sparse_solver.hpp"

namespace compacton {
namespace {

double norm_of(const std::vector<double>& values) {
  return std::sqrt(dot(values.data(), values.data(), std::ssize(values)));
}

Gauge gauge_for(const Wave& wave, std::size_t motion, Hold::Of what) {
  const std::vector<int>& turned = wave.frame[motion].turned;
  const int field = turned.empty() ? 0 : turned[0];
  return what == Hold::Of::level ? wave.level(field) : wave.height(field);
}

bool is_gauged(const Hold& hold) {
  return hold.what == Hold::Of::height || hold.what == Hold::Of::level;
}

struct WaveConditions {
  std::vector<BorderedSystem::Condition> rows;
  std::vector<double> misses;

  /// The holds come first.
  explicit WaveConditions(const Wave& wave) {
    for (std::size_t k = 0; k < wave.holds.size(); ++k) {
      const Hold& hold = wave.holds[k];
      if (is_gauged(hold)) add(gauge_for(wave, k, hold.what), hold.value);
    }
    for (const auto& [field, value] : wave.levels) add(wave.level(field), value);
    for (const Motion& motion : wave.frame) add({0, rates_under(motion, {wave.grid, wave.u})}, 0);
    for (const int field : wave.zigzags) {
      if (wave.grid.points % 2 == 0) add(zigzag_of(wave, field), 0);
    }
  }

  void add(Gauge gauge, double wanted) {
    rows.push_back({std::move(gauge.weights)});
    misses.push_back(gauge.value - wanted);
  }

  static Gauge zigzag_of(const Wave& wave, int field) {
    Gauge gauge{0, std::vector<double>(wave.u.size())};
    const std::vector<double> weights = difference_weights(6, -3, 7);
    for (int j = 0; j < 7; ++j)
      gauge.weights[field * wave.grid.points + wave.grid.wrapped(wave.far_point() + j - 3)] +=
          weights[j];
    gauge.value = dot(gauge.weights.data(), wave.u.data(), std::ssize(wave.u));
    return gauge;
  }
};

/// On both flanks and far away, at even and odd points, since some null vectors vanish at each.
std::vector<std::int64_t> pins_of(const Wave& wave) {
  const Grid& grid = wave.grid;
  const std::int64_t radius =
      std::clamp<std::int64_t>(std::llround(1 / (wave.wave_number() * grid.dx())), 1,
                               std::max<std::int64_t>(1, grid.points / 8));
  std::vector<std::int64_t> places{wave.crest + radius, wave.crest - radius / 2 * 2 - 1, wave.crest,
                                   wave.far_point() + 1};
  for (std::int64_t& m : places)
    m = grid.has_ends ? std::clamp(m, grid.points / 8, grid.cells() - grid.points / 8)
                      : grid.wrapped(m);
  std::ranges::sort(places);
  places.erase(std::unique(places.begin(), places.end()), places.end());
  std::vector<std::int64_t> pins;
  for (int f = 0; f < wave.fields.count(); ++f) {
    for (const std::int64_t m : places) pins.push_back(f * grid.points + m);
  }
  return pins;
}

/// Of the equations' terms on the wave, as a norm over the grid.
double size_of_terms(const Wave& wave, const Linearisation& rows, double rate) {
  std::vector<double> rise = wave.u;
  for (int f = 0; f < wave.fields.count(); ++f) {
    const double base = wave.form == Wave::Form::flat ? -wave.size() : wave.level(f, true).value;
    for (double& value : wave.fields.part(std::span(rise), f))
      value = (wave.form == Wave::Form::flat ? 0 : value) - base;
  }
  std::vector<double> image(rise.size());
  add_product(rows, 0, rate, rise, image);
  return norm_of(image) > 0 ? norm_of(image) : rate * norm_of(rise);
}

std::vector<double> by_speed(const Wave& wave, const Linearisation& rows, const Motion& motion) {
  std::vector<double> column(wave.u.size());
  add_product(rows, 0, 1, rates_under(motion, {wave.grid, wave.u}), column);
  return column;
}

/// The linear problem of one iteration. Its parameters are the speeds that are not held, and then
/// any key.
class WaveStep {
 public:
  WaveStep(const Wave& wave, const SteadyEquations& equations, double rate)
      : rows(equations.at(wave)), conditions(wave), terms_(size_of_terms(wave, rows, rate)) {
    for (std::size_t k = 0; k < wave.frame.size(); ++k) {
      if (wave.holds[k].what == Hold::Of::speed) continue;
      std::vector<double>& column = columns_.emplace_back(by_speed(wave, rows, wave.frame[k]));
      const double unit = terms_ / std::max(norm_of(column), 1e-300);
      for (double& value : column) value *= unit;
      speeds.emplace_back(k, unit);
    }
  }

  void free_key(const Wave& wave, const FreeKey& key, const std::vector<double>& start) {
    constexpr double nudge = 1e-5;
    Wave other = wave;
    std::vector<double> column = key.set(key.value + nudge * key.unit, other).at(other).residuals;
    for (std::size_t i = 0; i < column.size(); ++i)
      column[i] = (column[i] - rows.residuals[i]) / nudge;
    columns_.push_back(std::move(column));
    const WaveConditions moved(other);
    for (std::size_t j = 0; j < moved.misses.size(); ++j) {
      conditions.rows[j].by_parameter.resize(columns_.size());
      conditions.rows[j].by_parameter.back() = (moved.misses[j] - conditions.misses[j]) / nudge;
    }
    Gauge plane{key.normal.back() * (key.value - start.back()),
                {key.normal.begin(), key.normal.end() - 1}};
    for (std::size_t i = 0; i < wave.u.size(); ++i)
      plane.value += plane.weights[i] * (wave.u[i] - start[i]);
    conditions.add(std::move(plane), 0);
    conditions.rows.back().by_parameter.resize(columns_.size());
    conditions.rows.back().by_parameter.back() = key.normal.back() * key.unit;
  }

  /// It takes the entries away.
  BorderedSystem factorised(const Wave& wave) {
    return {{rows.points, rows.residuals, std::move(rows.entries)},
            pins_of(wave),
            std::move(columns_),
            std::move(conditions.rows),
            {wave.size(), terms_}};
  }
  double terms() const { return terms_; }

  Linearisation rows;
  WaveConditions conditions;
  std::vector<std::pair<std::size_t, double>> speeds;  ///< A motion, and its unit.

 private:
  double terms_;
  std::vector<std::vector<double>> columns_;
};

/// Averages each field over about this many points, in both directions.
void blur(std::vector<double>& values, const Wave& wave, double points) {
  const std::int64_t count = wave.grid.points;
  for (int pass = 0; pass < 4 * wave.fields.count(); ++pass) {
    const std::span<double> own = wave.fields.part(std::span(values), pass / 4);
    double mean = 0;
    // A ring takes some turns to forget where they began.
    for (std::int64_t turn = wave.grid.has_ends ? 0 : 3; turn >= 0; --turn) {
      for (std::int64_t m = 0; m < count; ++m) {
        mean += (own[m] - mean) / (1 + points);
        if (turn == 0) own[m] = mean;
      }
    }
    std::ranges::reverse(own);
  }
}

}  // namespace

double held_value(const Wave& wave, std::size_t motion, Hold::Of what) {
  return is_gauged({what}) ? gauge_for(wave, motion, what).value : wave.frame[motion].speed;
}

bool settle(Wave& wave, SteadyEquations equations, double rate, int most_iterations, FreeKey* key) {
  constexpr double longest_update = 0.25;  // A rough guess needs short steps.
  std::vector<double> start = wave.u;
  if (key != nullptr) start.push_back(key->value);
  const bool is_damped = wave.form != Wave::Form::flat;
  double last_change = HUGE_VAL;
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    for (std::size_t k = 0; k < wave.holds.size(); ++k) {
      if (wave.holds[k].what == Hold::Of::speed) wave.frame[k].speed = wave.holds[k].value;
    }
    WaveStep step(wave, equations, rate);
    if (key != nullptr) step.free_key(wave, *key, start);
    const BorderedSystem::Update update =
        step.factorised(wave).solve(step.rows.residuals, step.conditions.misses);
    if (!std::isfinite(norm_of(update.state) + update.leftover)) return false;
    const double change = largest_size(update.state) / wave.size();
    const double share = is_damped ? std::min(1.0, longest_update / change) : 1;
    for (std::size_t i = 0; i < wave.u.size(); ++i) wave.u[i] += share * update.state[i];
    for (std::size_t k = 0; k < step.speeds.size(); ++k)
      wave.frame[step.speeds[k].first].speed +=
          share * update.parameters[k] * step.speeds[k].second;
    if (key != nullptr)
      equations = key->set(key->value += share * update.parameters.back() * key->unit, wave);
    wave.follow_crest();
    wave.leftover = update.leftover;
    const double whole = std::max(change, largest_size(update.parameters));
    // The next update would be about its square, unless the convergence has been slow. On a fine
    // grid, rounding keeps the updates from falling further.
    const double next = whole * std::min(1.0, std::max(whole / last_change, 1e-3));
    wave.unsettled = next < 1e-10 ? 0 : whole;
    if (next < 1e-10 || (whole < 1e-5 && whole > 0.9 * last_change)) return true;
    last_change = whole;
  }
  return false;
}

void find_families(Wave& wave, const SteadyEquations& equations, double rate) {
  if (std::ranges::all_of(wave.holds,
                          [](const Hold& one) { return one.what == Hold::Of::nothing; }))
    return;
  WaveStep step(wave, equations, rate);
  std::vector<std::vector<double>> columns;
  for (const Motion& motion : wave.frame) columns.push_back(by_speed(wave, step.rows, motion));
  BorderedSystem system = step.factorised(wave);
  std::size_t condition = 0;
  for (std::size_t k = 0; k < wave.holds.size(); ++k) {
    Hold& hold = wave.holds[k];
    if (hold.what == Hold::Of::nothing) continue;
    std::vector<double> misses(step.conditions.misses.size());
    const double weight = is_gauged(hold) ? 0 : step.terms() / norm_of(columns[k]);
    for (double& value : columns[k]) value *= weight;
    if (is_gauged(hold)) misses[condition++] = wave.size();
    hold.is_of_family = system.solve(columns[k], misses).leftover < 1e-4 + 30 * wave.leftover;
  }
}

void estimate_speeds(Wave& wave, const SteadyEquations& equations) {
  if (wave.frame.empty()) return;
  const Linearisation rows = equations.at(wave);
  const std::int64_t size = std::ssize(wave.u);
  std::vector<std::vector<double>> columns;
  for (const Motion& motion : wave.frame) columns.push_back(by_speed(wave, rows, motion));
  std::vector<std::vector<double>> small;
  std::vector<double> values;
  for (std::vector<double> test : columns) {
    blur(test, wave, 3 / (wave.wave_number() * wave.grid.dx()));
    for (std::int64_t i = 0; i < size && wave.grid.has_ends; ++i) {
      const std::int64_t m = i % wave.grid.points;
      if (std::min(m, wave.grid.cells() - m) < 3) test[i] = 0;
    }
    small.emplace_back();
    for (const std::vector<double>& column : columns)
      small.back().push_back(dot(test.data(), column.data(), size));
    values.push_back(-dot(test.data(), rows.residuals.data(), size));
  }
  const std::vector<double> changes = shortest_solution(small, values);
  for (std::size_t k = 0; k < changes.size(); ++k)
    wave.frame[k].speed += std::isfinite(changes[k]) ? changes[k] : 0;
}

void match_rates(Wave& wave) {
  const std::vector<double> rates = rates_in(wave.frame, {wave.grid, wave.u});
  for (const NamedField& field : wave.fields.named) {
    if (field.is_rate)
      std::ranges::copy(
          wave.fields.part(std::span(rates), field.first - field.parts(), field.parts()),
          wave.u.begin() + field.first * wave.grid.points);
  }
}

}  // namespace compacton
