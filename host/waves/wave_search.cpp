#include "host/waves/wave_search.hpp"

#include <algorithm>

#include <utility>
#include "host/domain/differences.hpp"
#include "host/waves/wave_newton.hpp"

namespace compacton {
namespace {

using Form = Wave::Form;

constexpr double exact_leftover = 1e-7;

double rate_of(const WaveProblem& problem, const Wave& wave) {
  return LocalWaves(*problem.system, wave).usual_rate();
}

/// A guess's tail has not quite reached its level, which is taken to be a round number.
double roundest_near(double value, double slack) {
  if (std::abs(value) <= slack) return 0;
  for (int digits = 0; digits < 15; ++digits) {
    const double unit = std::pow(10, digits - std::floor(std::log10(std::abs(value))));
    if (const double round = std::round(value * unit) / unit; std::abs(round - value) <= slack)
      return round;
  }
  return value;
}

/// The motion whose hold is the height: the first turn, unless its omega is given.
std::optional<std::size_t> motion_for_height(const Wave& wave, const GivenHolds& given) {
  const bool turns = !wave.frame.empty() && !wave.frame[0].turned.empty();
  if (wave.form == Form::flat || wave.form == Form::front) return std::nullopt;
  if (turns && !given.omega) return 0;
  const bool is_complex = wave.fields.named[0].is_complex;
  if (wave.travels() && !given.speed && (given.height || !is_complex)) return wave.frame.size() - 1;
  return std::nullopt;
}

/// Each given hold with its motion. Nothing if the wave has no such motion.
std::optional<std::vector<std::pair<std::size_t, Hold>>> holds_for(const Wave& wave,
                                                                   const GivenHolds& given) {
  std::vector<std::pair<std::size_t, Hold>> holds;
  const bool turns = !wave.frame.empty() && !wave.frame[0].turned.empty();
  if ((given.omega && !turns && *given.omega != 0) ||
      (given.speed && !wave.travels() && *given.speed != 0) ||
      (given.height && !motion_for_height(wave, given)))
    return std::nullopt;
  if (given.speed && wave.travels())
    holds.emplace_back(wave.frame.size() - 1, Hold{Hold::Of::speed, *given.speed});
  if (given.omega && turns) holds.emplace_back(0, Hold{Hold::Of::speed, *given.omega});
  if (given.height)
    holds.emplace_back(*motion_for_height(wave, given), Hold{Hold::Of::height, *given.height});
  return holds;
}

double height_above_held_level(const Wave& guess) {
  const bool is_held = !guess.levels.empty() && guess.levels[0].field == 0;
  return guess.height().value + (is_held ? guess.level().value - guess.levels[0].value : 0);
}

/// A turn holds its field's height, or a level that is not 0. Travel holds the height of a real
/// hump, and otherwise its speed.
void hold_as_guessed(Wave& wave) {
  for (std::size_t k = 0; k < wave.frame.size(); ++k) {
    Hold::Of what = Hold::Of::height;
    if (wave.frame[k].turned.empty()) {
      if (k > 0 || wave.fields.named[0].is_complex || wave.form == Form::front ||
          wave.form == Form::flat)
        what = Hold::Of::speed;
    } else if (wave.form == Form::flat ||
               (wave.form != Form::spread &&
                held_value(wave, k, Hold::Of::level) > 0.05 * wave.size())) {
      what = Hold::Of::level;
    }
    wave.holds[k] = {what, held_value(wave, k, what)};
  }
}

/// Where a wave may go either way, a guess need not tell which. Then it starts near small waves.
std::vector<double> first_speeds(const WaveProblem& problem, const Wave& wave,
                                 const GivenHolds& given) {
  if (wave.frame.empty()) return {0};
  const bool turns = !wave.frame[0].turned.empty();
  const std::optional<double> asked = turns ? given.omega : given.speed;
  if (wave.form == Form::front && asked) return {*asked, wave.frame[0].speed};
  std::vector<double> speeds{wave.frame[0].speed};
  if (wave.fields.count() == wave.fields.named[0].parts()) return speeds;
  Wave resting = wave;
  for (Motion& motion : resting.frame) motion.speed = 0;
  const double k = 0.01 * wave.wave_number();
  std::vector<double> small;
  for (const std::complex<double> rate : LocalWaves(*problem.system, resting).rates_far_away(k))
    small.push_back(turns ? rate.imag() : -rate.imag() / k);
  const double way = asked.value_or(speeds[0]) < -1e-9 * largest_size(small) ? -1 : 1;
  std::ranges::sort(small, std::greater(), [way](double speed) { return way * speed; });
  if (std::abs(speeds[0]) <= 1e-9 * largest_size(small) && !wave.fields.named.back().is_rate)
    speeds.clear();
  if (asked) speeds.insert(speeds.begin(), *asked);
  for (const double speed : small) {
    if (std::abs(speed) > 1e-9 * largest_size(small))
      speeds.insert(speeds.end(), {1.2 * speed, 0.7 * speed});
  }
  if (speeds.empty()) speeds = {0};
  return speeds;
}

/// A grid or its ends can break a symmetry or an invariant a little, but then more room mends it.
bool solves_equations(const WaveProblem& problem, const Wave& wave) {
  if (wave.leftover < exact_leftover) return true;
  if (wave.leftover > 1e-2 || wave.grid.is_lattice) return false;
  const auto mends = [&](const Wave& other) {
    const std::optional<Wave> better = settled(problem, other);
    return better && better->leftover < 0.3 * wave.leftover;
  };
  const std::int64_t cells = wave.grid.cells();
  return mends(wave.on_cells(2 * cells)) ||
         (wave.stands_free() && mends(wave.on_length(2 * wave.grid.length, 2 * cells)));
}

NoWave difference_from(const WaveProblem& problem, const Wave& guess, const Wave& wave) {
  if (guess.form == Form::flat) return NoWave::none;
  const double ratio = wave.height().value / guess.height().value;
  if (!(std::abs(ratio) > 1e-3)) return NoWave::flat;
  if (!(likeness(guess, wave) > 0.7 && ratio > 0.1 && ratio < 10) ||
      (guess.form == Form::solitary && wave.humps() != guess.humps()))
    return NoWave::far_from_guess;
  return flaw_of(problem, wave);
}

/// Beyond an edge the grid rings from point to point, but a false root has lobes that are wider.
bool has_lobes(const Wave& wave) {
  constexpr int widest_ringing = 3;
  const FieldView field{wave.grid, wave.u};
  const double level = wave.level().value;
  const double height = wave.height().value;
  const double faint = 1e-4 + 3 * std::pow(wave.wave_number() * wave.grid.dx(), 4);
  for (const int way : {-1, 1}) {
    bool is_outside = false;
    int run = 0;
    for (std::int64_t k = 1; k < wave.grid.points / 2; ++k) {
      const double share = (field[wave.crest + way * k] - level) / height;
      const double before = (field[wave.crest + way * (k - 1)] - level) / height;
      is_outside = is_outside || share < 1e-7;
      run = !is_outside || std::abs(share) < faint ? 0 : share * before > 0 ? run + 1 : 1;
      if (run > widest_ringing || share < -0.1) return true;
    }
  }
  return false;
}

/// About its crest.
Wave widened_by(Wave wave, double factor) {
  const Grid grid = wave.grid;
  const double crest = wave.crest_position();
  wave = wave.on_length(grid.length / factor, grid.cells());
  wave.grid.length = grid.length;
  wave.grid.origin = crest + factor * (wave.grid.origin - crest);
  return wave.on_grid(grid);
}

/// An edge moves by only one point in an iteration, so the search is faster on few.
std::int64_t working_cells(const Wave& wave, const Grid& wanted) {
  const double cells_a_radian = wave.has_edges ? 3.5 : 8;
  if (!wave.travels() || wave.form == Form::flat) return wanted.cells();
  const double cells = std::max(64.0, cells_a_radian * wave.wave_number() * wave.grid.length);
  return 1.5 * cells > static_cast<double>(wanted.cells()) ? wanted.cells()
                                                           : 2 * std::llround(cells / 2);
}

WaveOutcome refined_to(const WaveProblem& problem, Wave wave, const Grid& grid) {
  const std::int64_t factor = wave.has_edges ? 2 : 8;
  for (bool is_last = false; !is_last;) {
    const std::int64_t cells = factor * wave.grid.cells();
    is_last = cells >= grid.cells();
    const std::optional<Wave> finer =
        settled(problem, is_last ? wave.on_grid(grid) : wave.on_cells(cells), 60);
    if (!finer) return {std::nullopt, NoWave::not_converged};
    wave = *finer;
  }
  if (!solves_equations(problem, wave)) return {std::nullopt, NoWave::only_nearly, wave.leftover};
  const NoWave flaw = flaw_of(problem, wave);
  return {flaw == NoWave::none ? std::optional(std::move(wave)) : std::nullopt, flaw};
}

WaveOutcome on_own_grid(const WaveProblem& problem, const Wave& guess, const GivenHolds& given,
                        const Effort& effort) {
  if (!holds_for(guess, given)) return {std::nullopt, NoWave::nothing_to_hold};
  const Regrid regrid = [&](const Wave& wave) -> std::optional<Wave> {
    effort.end_if_stopped();
    const std::int64_t cells = working_cells(wave, guess.grid);
    if (4 * cells < 5 * wave.grid.cells() && 2 * cells > wave.grid.cells()) return std::nullopt;
    return wave.on_cells(cells);
  };
  WaveOutcome first;
  for (const double factor : {1.0, 1.6, 2.5, 0.6}) {
    if (factor != 1 && (guess.form != Form::solitary || guess.grid.is_lattice)) break;
    Wave start = factor == 1 ? guess : widened_by(guess, factor);
    start = regrid(start).value_or(start);
    WaveOutcome found = wave_like(problem, start, given);
    if (found.reason == NoWave::too_coarse && start.grid.points < guess.grid.points)
      found = wave_like(
          problem, start.on_cells(std::min(4 * start.grid.cells(), guess.grid.cells())), given);
    GivenHolds all = given;
    if (found.wave && !given.height && motion_for_height(guess, given) == 0 &&
        found.wave->holds[0].what == Hold::Of::height)
      all.height = height_above_held_level(guess);
    if (found.wave) found = with_given_holds(problem, *std::move(found.wave), all, regrid);
    if (found.wave) found = refined_to(problem, *std::move(found.wave), guess.grid);
    if (found.wave) return found;
    if (first.reason <= NoWave::not_converged) first = found;
    if (found.reason >= NoWave::isolated) break;
  }
  return first;
}

}  // namespace

std::optional<Wave> settled(const WaveProblem& problem, Wave wave, int most_iterations) {
  if (!settle(wave, {problem, wave}, rate_of(problem, wave), most_iterations)) return std::nullopt;
  return wave;
}

NoWave flaw_of(const WaveProblem& problem, const Wave& wave) {
  if (wave.form == Form::flat) return NoWave::none;
  if (!wave.grid.is_lattice && wave.wave_number() * wave.grid.dx() > 0.9) return NoWave::too_coarse;
  const double height = std::abs(wave.height().value);
  if (wave.stands_free() && !wave.grid.has_ends && wave.far_variation(0.1) > 0.01 * height)
    return NoWave::fills_ring;
  if (wave.has_edges && has_lobes(wave)) return NoWave::changes_sign;
  return turns_dispersion_round(*problem.system, wave) ? NoWave::too_tall : NoWave::none;
}

Wave guess_from(const WaveProblem& problem, const Grid& grid, std::vector<double> u,
                const GivenHolds& given) {
  const System& system = *problem.system;
  Wave wave{system.fields, grid, std::move(u)};
  wave.read_form(given.mean.has_value());
  const bool is_clear_of_ends = wave.form == Form::solitary || wave.form == Form::front;
  wave.frame = frame_for(system.fields, problem.lineariser(system, grid), {grid, wave.u},
                         is_uniform(system) && (!grid.has_ends || is_clear_of_ends));
  wave.holds.resize(wave.frame.size());
  find_free_levels(problem, wave);
  for (HeldLevel& level : wave.levels) {
    const double slack = wave.form == Form::solitary ? wave.far_variation(0.2, level.field) : 0;
    level.value = roundest_near(level.value, slack + 1e-12 * wave.size());
  }
  wave.has_edges = has_edges(system, wave);
  if (wave.has_edges) {
    // Only a wave that is even about a point solves the grid's equations exactly.
    wave.has_edges = false;
    wave = wave.on_cells(grid.cells());
    wave.has_edges = true;
    wave = wave.on_grid(grid);
  }
  return wave;
}

bool can_hold(const Wave& wave, const GivenHolds& given) {
  const auto holds = holds_for(wave, given);
  return holds && (given.mean ? !wave.levels.empty() : !holds->empty()) &&
         std::ranges::none_of(*holds, [&](const auto& one) {
           return wave.holds[one.first].what == Hold::Of::nothing;
         });
}

void set_holds(Wave& wave, const GivenHolds& given) {
  const auto holds = holds_for(wave, given);
  for (const auto& [motion, hold] : holds.value()) {
    if (wave.holds[motion].what == Hold::Of::nothing) continue;
    wave.holds[motion] = hold;
    if (hold.what == Hold::Of::speed) wave.frame[motion].speed = hold.value;
  }
  if (given.mean && !wave.levels.empty()) wave.levels[0].value = *given.mean;
}

WaveOutcome wave_like(const WaveProblem& problem, const Wave& guess, const GivenHolds& given) {
  constexpr int most_iterations = 50;
  if (has_loose_edges(*problem.system, guess)) return {std::nullopt, NoWave::loose_edges};
  const SteadyEquations equations(problem, guess);
  Wave start = guess;
  if (given.mean && !start.levels.empty()) {
    for (double& value : start.fields.part(std::span(start.u), start.levels[0].field))
      value += *given.mean - guess.levels[0].value;
    start.levels[0].value = *given.mean;
  }
  estimate_speeds(start, equations);
  WaveOutcome failure{std::nullopt, NoWave::not_converged};
  const std::vector<double> speeds = first_speeds(problem, start, given);
  // Along some families the height is the same, and an isolated wave has none.
  enum class Holding { usual, each_speed, nothing };
  for (const Holding holding : {Holding::usual, Holding::each_speed, Holding::nothing}) {
    const bool is_held = holding == Holding::usual;
    if (holding == Holding::each_speed &&
        (!start.fields.named.back().is_rate || start.form == Form::front))
      continue;
    for (const double speed : speeds) {
      Wave wave = start;
      if (!wave.frame.empty()) wave.frame[0].speed = speed;
      match_rates(wave);
      if (is_held) hold_as_guessed(wave);
      for (std::size_t k = 0; k < wave.frame.size() && holding == Holding::each_speed; ++k)
        wave.holds[k] = {Hold::Of::speed, wave.frame[k].speed};
      const double rate = rate_of(problem, wave);
      const bool has_settled = settle(wave, equations, rate, most_iterations);
      if (!has_settled && wave.size() < 1e-3 * start.size() &&
          failure.reason == NoWave::not_converged)
        failure.reason = NoWave::flat;
      if (!has_settled || wave.leftover > 0.1) continue;
      NoWave flaw = difference_from(problem, start, wave);
      if (flaw == NoWave::none && !solves_equations(problem, wave)) flaw = NoWave::only_nearly;
      if (flaw == NoWave::none) {
        hold_as_guessed(wave);
        find_families(wave, equations, rate);
        for (std::size_t k = 0; k < wave.frame.size(); ++k) {
          if (!wave.holds[k].is_of_family) wave.holds[k] = {Hold::Of::speed, wave.frame[k].speed};
        }
        find_families(wave, equations, rate);
        for (Hold& hold : wave.holds) hold.what = hold.is_of_family ? hold.what : Hold::Of::nothing;
        if (is_held || wave.holds[0].what != Hold::Of::height) return {std::move(wave)};
        // It was not isolated after all, and has slid along its family.
        WaveOutcome back =
            with_given_holds(problem, std::move(wave), {.height = height_above_held_level(start)},
                             [](const Wave& /*any*/) { return std::nullopt; });
        if (back.wave) return back;
        continue;
      }
      if (failure.reason == NoWave::not_converged)
        failure = {std::nullopt, flaw,
                   flaw == NoWave::only_nearly ? wave.leftover : wave.height().value};
    }
    if (start.frame.empty()) break;
  }
  return failure;
}

WaveOutcome with_given_holds(const WaveProblem& problem, Wave wave, const GivenHolds& given,
                             const Regrid& regrid) {
  const auto wanted = holds_for(wave, given);
  if (!wanted) return {std::nullopt, NoWave::nothing_to_hold};
  for (const auto& [motion, hold] : *wanted) {
    const double now = held_value(wave, motion, hold.what);
    const double unit = hold.what == Hold::Of::height
                            ? wave.size()
                            : std::max({std::abs(now), std::abs(hold.value), 1e-12});
    if (wave.holds[motion].what == Hold::Of::nothing) {
      if (std::abs(now - hold.value) > 1e-3 * unit) return {std::nullopt, NoWave::isolated, now};
      continue;
    }
    wave.holds[motion] = {hold.what, now};
    std::optional<Wave> before;
    NoWave flaw = NoWave::none;
    const double whole = hold.value - now;
    double step = std::copysign(std::min(std::abs(whole), 0.1 * unit), whole);
    for (int count = 0; wave.holds[motion].value != hold.value; ++count) {
      const double reached = wave.holds[motion].value;
      if (count > 400 || std::abs(step) < 1e-7 * std::min(std::abs(whole), unit))
        return {std::nullopt, flaw != NoWave::none ? flaw : NoWave::out_of_reach, reached};
      Wave next = wave;
      const bool arrives = std::abs(step) >= std::abs(hold.value - reached);
      next.holds[motion].value = arrives ? hold.value : reached + step;
      if (before) {
        const double ratio =
            (next.holds[motion].value - reached) / (reached - before->holds[motion].value);
        for (std::size_t i = 0; i < next.u.size(); ++i)
          next.u[i] += ratio * (wave.u[i] - before->u[i]);
      }
      std::optional<Wave> found = settled(problem, std::move(next), wave.has_edges ? 20 : 10);
      flaw = found ? flaw_of(problem, *found) : NoWave::none;
      const double growth = found ? found->size() / wave.size() : 0;
      if (!found || flaw != NoWave::none || growth < 0.5 || growth > 2 || found->leftover > 1e-2 ||
          (wave.form != Form::flat && !(likeness(wave, *found) > 0.9))) {
        step /= 3;
        continue;
      }
      step *= 1.6;
      before = std::exchange(wave, *std::move(found));
      if (const std::optional<Wave> moved = regrid(wave)) {
        wave = settled(problem, *moved).value_or(wave);
        before.reset();
      }
    }
  }
  return {std::move(wave)};
}

WaveOutcome find_wave(const WaveProblem& problem, const Grid& grid, std::vector<double> guess,
                      const GivenHolds& given, const Effort& effort) {
  Wave start = guess_from(problem, grid, std::move(guess), given);
  WaveOutcome found = on_own_grid(problem, start, given, effort);
  const auto touches_ends = [](const Wave& wave) {
    return wave.far_variation(0.05) > 0.01 * wave.size();
  };
  // A guess may keep clear of ends that the wave leans on, and then it cannot travel.
  if (grid.has_ends && start.travels() && (!found.wave || touches_ends(*found.wave))) {
    start.frame.pop_back();
    start.holds.pop_back();
    start.form = Form::spread;
    WaveOutcome at_rest = on_own_grid(problem, start, given, effort);
    if (at_rest.wave && touches_ends(*at_rest.wave)) return at_rest;
  }
  if (found.wave && start.form == Form::flat) {
    found.wave->read_form(true);
  }
  return found;
}

}  // namespace compacton
