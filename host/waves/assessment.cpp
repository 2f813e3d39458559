#include "host/waves/assessment.hpp"

#include <algorithm>
#include <numbers>

#include "host/domain/differences.hpp"
#include "host/domain/fold.hpp"
#include "host/waves/wave_newton.hpp"
#include "host/waves/wave_search.hpp"

namespace compacton {
namespace {

using Complex = std::complex<double>;
using Finding = WavePoint::Finding;

/// One for each symmetry, and one for each way in which the wave's family spreads.
std::size_t neutral_count(const System& system, const Wave& wave) {
  std::size_t count = wave.frame.size() + wave.levels.size();
  for (const Hold& hold : wave.holds) count += hold.what != Hold::Of::nothing ? 1 : 0;
  // With u_tt, a level that nothing holds back may also rise at a steady rate.
  for (const HeldLevel& level : wave.levels) {
    const NamedField* rate = system.fields.find(system.fields.owner_of(level.field).name + "_t");
    if (rate == nullptr) continue;
    const std::vector<language::Jet> jets =
        jets_in(system.graph(), {system.equations[rate->first]});
    count += std::ranges::count(jets, language::Jet{rate->first}) == 0 ? 1 : 0;
  }
  return count;
}

/// Among so many long modes that are nearest to 0, marks those that `may_be`. Returns the size of
/// the largest.
double mark_neutral(Spectrum& spectrum, const Wave& wave, std::size_t count,
                    const std::function<bool(Complex)>& may_be) {
  std::size_t zigzags = wave.grid.points % 2 == 0 ? wave.zigzags.size() : 0;
  std::vector<GridMode*> nearest;
  nearest.reserve(spectrum.modes.size());
  for (GridMode& mode : spectrum.modes) nearest.push_back(&mode);
  std::ranges::sort(nearest, {}, [](const GridMode* one) { return std::abs(one->value); });
  double radius = 0;
  std::size_t taken = 0;
  for (GridMode* mode : nearest) {
    // At 0 a zigzag mixes with the neutral modes, so any of them may look short or long.
    const bool is_zero = std::abs(mode->value) < spectrum.noise_at_zero();
    if (mode->is_short && !is_zero) continue;
    const bool is_due = taken < count ? is_zero || may_be(mode->value)
                                      : taken < count + zigzags && is_zero && may_be(mode->value);
    if (!is_due) break;
    taken += mode->value.imag() > 0 ? 2 : 1;
    mode->is_neutral = true;
    radius = std::abs(mode->value);
  }
  std::ranges::sort(nearest, std::greater(), &GridMode::roughness);
  for (GridMode* mode : nearest) {
    if (taken <= count || zigzags == 0 || !mode->is_neutral || mode->value.imag() > 0) continue;
    --taken;
    --zigzags;
    mode->is_neutral = false;
    mode->is_short = true;
  }
  return radius;
}

/// The wave on one grid.
struct Version {
  Wave wave;
  SteadyEquations equations;
};

class Assessor {
 public:
  Assessor(const WaveProblem& problem, const Wave& wave, const ModeRequest& request,
           const Effort& effort)
      : request_(request),
        effort_(&effort),
        local_(*problem.system, wave),
        neutral_(neutral_count(*problem.system, wave)),
        factor_(error_per_change(wave.grid)),
        own_{wave, {problem, wave}} {
    const auto version = [&](Wave other) -> std::optional<Version> {
      SteadyEquations equations(problem, other);
      if (!settle(other, equations, local_.usual_rate(), 40) ||
          (other.form != Wave::Form::flat && std::abs(other.size() / wave.size() - 1) > 0.3))
        return std::nullopt;
      return Version{std::move(other), std::move(equations)};
    };
    found_.rate = local_.usual_rate();
    // Under a fifth derivative, the ripples at an edge can settle in more than one way.
    if (wave.has_edges && problem.system->order() >= 5)
      own_.wave.unsettled += std::abs(wave.size() / wave.height().value) - 1;
    if (wave.grid.is_lattice) return;
    second_ = version(wave.on_cells(second_cells(wave.grid)));
    if (!second_) found_.doubt = WaveDoubt::lost_on_second_grid;
    // The error depends on where an edge lies in its cell, so two grids can agree by chance.
    for (const double share : {0.71, 0.83}) {
      if (!wave.has_edges) break;
      const auto cells = std::llround(share * static_cast<double>(wave.grid.cells()));
      if (std::optional<Version> other = version(wave.on_cells(cells)))
        others_.push_back(*std::move(other));
    }
    if (!second_ || !wave.stands_free() || request.bloch > 0) return;
    const Wave& shorter = is_second_coarser() ? second_->wave : wave;
    longer_ = version(shorter.on_length(2 * wave.grid.length, 2 * shorter.grid.cells()));
    if (!longer_) found_.doubt = WaveDoubt::lost_on_longer_grid;
  }

  Assessment result() && {
    measure();
    add_modes(0);
    const double half_zone = std::numbers::pi / own_.wave.grid.length;
    // They crowd towards 0, since a modulation grows only if it is long enough.
    for (std::size_t j = 1; j <= request_.bloch; ++j)
      add_modes(half_zone *
                std::pow(static_cast<double>(j) / static_cast<double>(request_.bloch), 2));
    judge();
    return std::move(found_);
  }

 private:
  /// What is known of the fastest physical mode at one Bloch number.
  struct Leader {
    Complex value;
    double from_grid, from_length, noise;
    double error() const { return from_grid + from_length + noise; }
  };

  bool is_second_coarser() const { return second_->wave.grid.points < own_.wave.grid.points; }

  /// A slow mode's error falls only as 1 / length, so the change on twice the length is half of it.
  std::array<double, 2> errors_of(Complex own, Complex second, Complex longer) const {
    if (!second_) return {own_.wave.grid.is_lattice ? 0 : not_applicable, 0};
    return {factor_ * std::abs(second - own),
            longer_ ? 2.5 * std::abs(longer - (is_second_coarser() ? second : own)) : 0};
  }

  void measure() {
    const Wave& wave = own_.wave;
    const auto with_error = [&](const auto& of, double unit) {
      const auto [from_grid, from_length] =
          errors_of(of(wave), second_ ? of(second_->wave) : 0, longer_ ? of(longer_->wave) : 0);
      double error = from_grid;
      for (const Version& other : others_)
        error = std::max(error, 2 * std::abs(of(other.wave) - of(wave)));
      return std::pair(of(wave), error + from_length + (1e-9 + 10 * wave.unsettled) * unit);
    };
    WavePoint& point = found_.point;
    std::tie(point.c, point.c_error) =
        with_error([](const Wave& one) { return one.speed(); }, found_.rate / wave.wave_number());
    if (!wave.travels()) point.c_error = 0;
    std::tie(point.height, point.height_error) =
        with_error([](const Wave& one) { return one.height().value; }, wave.size());
    if (!wave.frame.empty() && !wave.frame[0].turned.empty())
      std::tie(point.omega, point.omega_error) =
          with_error([](const Wave& one) { return one.frame[0].speed; }, found_.rate);
    point.level = wave.level().value;
    std::vector<double> density = wave.curve();
    if (wave.fields.named[0].is_complex) {
      for (double& value : density) value *= value;
    }
    point.mass = (sum_of(density) + sum_at_ends({wave.grid, density})) * wave.grid.dx();
  }

  std::optional<Spectrum> spectrum_of(const std::optional<Version>& version, double bloch,
                                      Depth depth) const {
    effort_->end_if_stopped();
    if (!version) return std::nullopt;
    return Spectrum(version->equations, version->wave, local_, bloch,
                    request_.modes + (bloch == 0 ? neutral_ + 1 : 0), depth, *effort_);
  }

  /// A neutral pair splits by the square root of the grid's error, so unlike a real mode it is not
  /// found again on another grid. Ends split it too, by what is left of the wave there.
  double mark_neutral_modes(Spectrum& own, std::optional<Spectrum>& second,
                            std::optional<Spectrum>& longer) const {
    const double pinned = own_.wave.grid.has_ends && own_.wave.travels() ? 1e-3 * found_.rate : 0;
    const auto is_missing_from = [pinned](const Spectrum* other) {
      return [=](Complex value) {
        const GridMode* twin = other != nullptr ? other->nearest(value) : nullptr;
        return std::abs(value) < pinned ||
               (twin != nullptr && std::abs(twin->value - value) > 0.15 * std::abs(value));
      };
    };
    const double radius =
        mark_neutral(own, own_.wave, neutral_, is_missing_from(second ? &*second : nullptr));
    const double other =
        second ? mark_neutral(*second, second_->wave, neutral_, is_missing_from(&own)) : 0;
    if (longer)
      mark_neutral(*longer, longer_->wave, neutral_, [&](Complex value) {
        return std::abs(value) < std::max({1.5 * radius, 1.5 * other, 1e-3 * found_.rate});
      });
    return radius;
  }

  /// A search may pass over a mode, so one that matters is looked for where it should be.
  Complex twin_of(const GridMode& mode, std::optional<Spectrum>& other, double noise) const {
    if (!other) return mode.value;
    const GridMode* twin = other->nearest(mode.value);
    const double apart = twin != nullptr ? std::abs(twin->value - mode.value) : HUGE_VAL;
    const bool matters = mode.value.real() > noise || request_.depth == Depth::thorough;
    if (mode.is_neutral || apart < 0.05 * std::abs(mode.value) || (twin != nullptr && !matters))
      return twin != nullptr ? twin->value : 0;
    const std::optional<GridMode> found = other->mode_near(mode.value);
    if (!found || std::abs(found->value - mode.value) > apart)
      return twin != nullptr ? twin->value : 0;
    return found->value;
  }

  void add_modes(double bloch) {
    Spectrum own = *spectrum_of(own_, bloch, request_.depth);
    std::optional<Spectrum> second = spectrum_of(second_, bloch, Depth::quick);
    std::optional<Spectrum> longer = spectrum_of(longer_, bloch, Depth::quick);
    const double radius = bloch == 0 ? mark_neutral_modes(own, second, longer) : 0;
    // What grows alike on both grids is no grid's doing, however short it is in places.
    for (GridMode& mode : own.modes) {
      if (!mode.is_short || !second || mode.value.real() < slowest_growth * found_.rate) continue;
      const Complex twin = twin_of(mode, second, 0);
      mode.is_short = std::abs(twin - mode.value) > 0.3 * mode.value.real();
    }
    std::size_t physical = 0;
    std::size_t of_grid = 0;
    for (GridMode& mode : own.modes) {
      if (physical == request_.modes && !mode.is_neutral) continue;
      if (mode.is_short && !mode.is_neutral && ++of_grid > request_.modes) continue;
      const double noise = own.noise(mode.value);
      const bool is_long = !mode.is_short && !mode.is_neutral;
      const Complex on_second =
          is_long || mode.is_neutral ? twin_of(mode, second, noise) : mode.value;
      const Complex on_longer = is_long                          ? twin_of(mode, longer, noise)
                                : second_ && is_second_coarser() ? on_second
                                                                 : mode.value;
      const auto [from_grid, from_length] = errors_of(mode.value, on_second, on_longer);
      WaveMode listed{mode.value, from_grid + from_length + noise, WaveMode::Kind::physical, bloch};
      if (mode.is_neutral) {
        listed.kind = WaveMode::Kind::neutral;
        listed.error = std::max(listed.error, std::abs(mode.value));
      } else if (mode.is_short) {
        listed = {mode.value, not_applicable, WaveMode::Kind::grid, bloch};
      } else if (physical++ == 0) {
        add_leader(mode, own, {on_second, on_longer}, {&second, &longer}, radius, bloch);
      }
      found_.point.modes.push_back(listed);
    }
  }

  /// Where a wave would grow slowly on the line, a ring holds its mode on the imaginary axis. That
  /// mode then turns less than half as fast as the ring's longest small wave.
  double hidden_by_ring(Complex own, const Spectrum& longer) const {
    const auto slowest = std::ranges::find_if(longer.modes, [&](const GridMode& one) {
      return !one.is_short && !one.is_neutral && std::abs(one.value) > longer.noise_at_zero();
    });
    if (slowest == longer.modes.end() || own_.wave.grid.has_ends ||
        own.real() > 0.01 * own.imag() || slowest->value.imag() > 0.5 * own.imag())
      return 0;
    double turn = HUGE_VAL;
    for (const Complex rate : local_.rates_far_away(std::numbers::pi / own_.wave.grid.length))
      turn = std::min(turn, std::abs(rate));
    return slowest->value.imag() < 0.5 * turn ? std::max(turn / 2, slowest_growth * found_.rate)
                                              : 0;
  }

  void add_leader(const GridMode& mode, const Spectrum& own, std::array<Complex, 2> twins,
                  std::array<const std::optional<Spectrum>*, 2> others, double neutral_radius,
                  double bloch) {
    // The fastest on another grid need not be the same mode.
    std::array<double, 2> rates{};
    for (const int k : {0, 1}) {
      const GridMode* fastest = *others[k] ? (*others[k])->leading() : nullptr;
      rates[k] = std::max(twins[k].real(), fastest != nullptr ? fastest->value.real() : -HUGE_VAL);
    }
    auto [from_grid, from_length] = errors_of(mode.value.real(), rates[0], rates[1]);
    for (std::size_t k = 0; k < others_.size() && mode.value.real() > from_grid; ++k) {
      if (mode.value.real() < slowest_ranked * found_.rate) break;
      std::optional<Spectrum> other = spectrum_of(others_[k], bloch, Depth::quick);
      from_grid = std::max(from_grid, 3 * std::abs(twin_of(mode, other, 0) - mode.value));
    }
    if (longer_) from_length = std::max(from_length, hidden_by_ring(mode.value, **others[1]));
    // A wave that gains each time it passes round the ring grows as 1 / length.
    if (longer_ && rates[1] < 0.75 * mode.value.real())
      from_length = std::max(from_length, mode.value.real());
    // A slow mode that both grids show alike is real. Any other may be a piece of the neutral ones.
    const bool is_clear = std::abs(twins[0] - mode.value) < 0.05 * std::abs(mode.value) &&
                          std::abs(mode.value) > 10 * neutral_radius;
    const bool may_mix = !is_clear && neutral_radius > 0 &&
                         std::abs(mode.value) < std::max(3 * neutral_radius, 1e-3 * found_.rate);
    const double mixing = may_mix ? std::max(neutral_radius, std::abs(mode.value.real())) : 0;
    const double unranked = slowest_ranked * found_.rate;
    const Leader leader{
        mode.value, from_grid + mixing, from_length,
        own.noise(mode.value) + (std::abs(mode.value.real()) < unranked &&
                                         !(is_clear && mode.value.real() > own.noise(mode.value))
                                     ? 2 * unranked
                                     : 0)};
    if (own_.wave.grid.has_ends) {
      const std::optional<GridMode> again = own.mode_near(mode.value);
      if (!again ||
          std::abs(again->value - mode.value) > 1e-3 * (found_.rate + std::abs(mode.value)))
        found_.doubt = WaveDoubt::moved_by_rounding;
    }
    leaders_.push_back(leader);
    if (leaders_.size() > 1 && leader.value.real() <= fastest_.value.real() + leader.noise) return;
    fastest_ = leader;
    const std::size_t size = own_.wave.u.size();
    found_.leading_mode.assign(mode.vector.begin(), mode.vector.begin() + std::ssize(own_.wave.u));
    for (std::size_t i = size; i < mode.vector.size(); ++i)
      found_.leading_mode[i - size] += Complex(0, 1) * mode.vector[i];
  }

  void judge() {
    WavePoint& point = found_.point;
    const double noise = slowest_ranked * found_.rate;
    std::ranges::stable_sort(point.modes, {}, [=](const WaveMode& one) {
      return one.eigenvalue.real() > noise / 50 || one.eigenvalue.real() < -noise
                 ? -one.eigenvalue.real()
                 : 0;
    });
    point.finding = Finding::unresolved;
    if (leaders_.empty() && found_.doubt == WaveDoubt::none) found_.doubt = WaveDoubt::no_modes;
    if (found_.doubt == WaveDoubt::moved_by_rounding) point.modes.clear();
    if (point.modes.empty() || leaders_.empty()) return;
    point.growth_rate = fastest_.value.real();
    point.frequency = fastest_.value.imag();
    if (found_.doubt != WaveDoubt::none) return;
    const auto top = [](const Leader& one) { return one.value.real() + one.error(); };
    const Leader& least_sure = *std::ranges::max_element(leaders_, {}, top);
    point.growth_error = std::max(fastest_.error(), top(least_sure) - point.growth_rate);
    if (std::ranges::any_of(leaders_,
                            [](const Leader& one) { return one.value.real() > one.error(); })) {
      point.finding = Finding::unstable;
    } else if (top(least_sure) < slowest_growth * found_.rate) {
      point.finding = Finding::stable;
    } else {
      found_.doubt = least_sure.from_length > least_sure.from_grid ? WaveDoubt::length_unsure
                                                                   : WaveDoubt::grid_unsure;
    }
  }

  ModeRequest request_;
  const Effort* effort_;
  LocalWaves local_;
  std::size_t neutral_;
  double factor_;
  Version own_;
  std::optional<Version> second_, longer_;
  std::vector<Version> others_;
  std::vector<Leader> leaders_;
  Leader fastest_{};
  Assessment found_;
};

}  // namespace

std::int64_t second_cells(const Grid& grid) {
  return grid.points < 500 ? (3 * grid.cells() + 1) / 2 : 2 * grid.cells() / 3;
}

double error_per_change(const Grid& grid) {
  return second_cells(grid) > grid.cells() ? 3 : 2;
}

Assessment assess(const WaveProblem& problem, const Wave& wave, const ModeRequest& request,
                  const Effort& effort) {
  return Assessor(problem, wave, request, effort).result();
}

}  // namespace compacton
