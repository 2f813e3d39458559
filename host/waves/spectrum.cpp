#include "host/waves/spectrum.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>
#include <random>
#include <utility>

#include "host/domain/differences.hpp"
#include "host/domain/fold.hpp"
#include "host/input/draws.hpp"

// (K + shift M)^-1 M has the eigenvalues 1 / (shift - s). That takes the imaginary axis to a circle
// and every growing mode outside it, where Arnoldi's method looks first.
namespace compacton {
namespace {

using Complex = std::complex<double>;

constexpr double rounding = 0x1p-52;

/// A mode that a wave traps is found sooner from a start that lies where the wave does.
std::vector<double> envelope_of(const Wave& wave) {
  std::vector<double> envelope(wave.grid.points, 1);
  if (wave.form != Wave::Form::solitary && wave.form != Wave::Form::front) return envelope;
  const double k = wave.wave_number();
  for (std::int64_t m = 0; m < wave.grid.points; ++m) {
    const double apart =
        std::remainder(wave.grid.x(m) - wave.grid.x(wave.crest), circumference_of(wave.grid));
    envelope[m] = 0.02 + 1 / (1 + std::pow(k * apart / 4, 4));
  }
  return envelope;
}

Complex slowest_far_away(const LocalWaves& local, const Grid& grid) {
  Complex slowest = HUGE_VAL;
  for (std::int64_t j = 1; j < grid.points / 6; j += 1 + j / 32) {
    for (const Complex rate :
         local.rates_far_away(2 * std::numbers::pi * static_cast<double>(j) / grid.length))
      slowest = std::abs(rate) < std::abs(slowest) ? rate : slowest;
  }
  return slowest;
}

/// The fastest of the small waves that fit the ring, far from the wave.
Complex fastest_far_away(const LocalWaves& local, const Grid& grid, double bloch) {
  Complex fastest = 0;
  for (std::int64_t j = 0; j < grid.points / 6; j += 1 + j / 32) {
    const double k = bloch + 2 * std::numbers::pi * static_cast<double>(j) / grid.length;
    for (const Complex rate : local.rates_far_away(k)) {
      if (rate.real() > std::max(fastest.real(), 1e-6 * std::abs(rate))) fastest = rate;
    }
  }
  return fastest;
}

}  // namespace

Spectrum::Spectrum(const SteadyEquations& equations, const Wave& wave, const LocalWaves& local,
                   double bloch, std::size_t count, Depth depth, const Effort& effort)
    : rows_(equations.at(wave, bloch)),
      masses_(rows_),
      grid_(wave.grid),
      envelope_(envelope_of(wave)),
      rate_(local.usual_rate()) {
  std::erase_if(masses_.entries, [](const Linearisation::Entry& one) { return one.by_rate == 0; });
  masses_.entries.shrink_to_fit();
  const double shortest = (grid_.is_lattice ? 2 : 2.5) / grid_.dx();
  top_rate_ = std::max(rate_, local.fastest_rate(shortest));
  const std::size_t size = rows_.residuals.size();
  // No shift is a round multiple of the rate, which might be an eigenvalue.
  const double shift = 0.6137 * rate_;
  const auto lacks_modes = [&] {
    return static_cast<std::size_t>(std::ranges::count(modes, false, &GridMode::is_short)) < count;
  };
  const std::size_t small = 24 + 2 * count;
  if (depth == Depth::quick) {
    search_near(shift, small, 1, count, 1);
  } else {
    const std::size_t dimension = std::max<std::size_t>(120, 8 * count);
    const bool finds_all = size <= 2 * dimension;
    search_near(shift, finds_all ? size : dimension, 2, count, 3);
    if (!finds_all) search_near(shift / 8, dimension / 2, 2, count, 1);
    for (int k = 1; k <= 4 && std::pow(finds_all ? 1e4 : 8, k) * rate_ < 3 * top_rate_; ++k) {
      effort.end_if_stopped();
      search_near(std::pow(finds_all ? 1e4 : 8, k) * shift, k == 1 ? 60 : 30, 1, 0, 1);
    }
  }
  // On a long ring the modes crowd, and only those very near a shift stand apart.
  double slowest = HUGE_VAL;
  for (const Complex rate : local.rates_far_away(2 * std::numbers::pi / grid_.length))
    slowest = std::min(slowest, std::max(std::abs(rate), 1e-6 * shift));
  if (lacks_modes() && 5 * slowest < shift) search_near(3.137 * slowest, small, 1, count, 0);
  if (lacks_modes() && depth == Depth::thorough) search_near(2 * shift, 8 * small, 1, count, 0);
  if (depth == Depth::thorough && size > 240) {
    // A mode that turns faster gains less in each step.
    search_by_powers(0.7 * shift, 64);
    search_by_powers(5 * shift, 192);
  }
  const Complex far = fastest_far_away(local, grid_, bloch);
  const bool has_only_neutral = std::ranges::none_of(modes, [&](const GridMode& one) {
    return !one.is_short && std::abs(one.value) > 1e-3 * rate_;
  });
  if (has_only_neutral || far.real() > 1.05 * modes[0].value.real() + noise(far)) {
    std::vector<bool> is_matched(modes.size());
    // Beyond a gap the modes crowd far from every shift.
    const Complex guess = far != 0.0 ? far : slowest_far_away(local, grid_);
    if (std::optional<GridMode> found = mode_near(guess)) add(*std::move(found), is_matched);
    std::ranges::stable_sort(
        modes, [this](Complex a, Complex b) { return precedes(a, b); }, &GridMode::value);
  }
}

double Spectrum::noise(Complex near) const {
  return 1e-7 * (rate_ + std::abs(near)) + 30 * rounding * top_rate_;
}

double Spectrum::noise_at_zero() const {
  return 2e-4 * rate_ + 10 * std::sqrt(rounding * top_rate_ * rate_);
}

bool Spectrum::precedes(Complex a, Complex b) const {
  const auto rank = [this](Complex s) {
    return std::pair(s.real() > noise(s) || -s.real() > std::max(noise(s), slowest_ranked * rate_)
                         ? -s.real()
                         : 0,
                     std::abs(s.imag()));
  };
  return rank(a) < rank(b);
}

GridMode Spectrum::mode_of(Complex value, std::vector<Complex> vector) const {
  double steps = 0;
  double whole = 0;
  for (std::size_t first = 0; first < vector.size(); first += grid_.points) {
    for (std::size_t i = first; i < first + grid_.points; ++i) {
      whole += std::norm(vector[i]);
      if (i > first) steps += std::norm(vector[i] - vector[i - 1]);
    }
  }
  if (value.imag() < 0) {
    for (Complex& entry : vector) entry = std::conj(entry);
  }
  return {{{value.real(), std::abs(value.imag())}, std::move(vector)},
          !grid_.is_lattice && steps > whole,
          false,
          steps / whole};
}

/// Each of the known modes stands for one that is found again.
void Spectrum::add(GridMode mode, std::vector<bool>& is_matched) {
  for (std::size_t k = 0; k < is_matched.size(); ++k) {
    const double apart = std::abs(modes[k].value - mode.value);
    if (is_matched[k] || apart > 30 * noise(mode.value)) continue;
    is_matched[k] = true;
    return;
  }
  modes.push_back(std::move(mode));
}

void Spectrum::search_near(double shift, std::size_t dimension, std::size_t starts,
                           std::size_t count, std::size_t most_hints) {
  constexpr std::size_t most_kept = 24;
  const std::size_t size = rows_.residuals.size();
  BandFactors factors(rows_, 1, shift);
  std::vector<double> image(size);
  const LinearMap map = [&](std::span<double> values) {
    std::ranges::fill(image, 0);
    add_product(masses_, 0, 1, values, image);
    factors.solve(image);
    std::ranges::copy(image, values.begin());
  };
  std::mt19937_64 engine(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): a finding must repeat.
  const RitzPairs pairs = ritz_pairs(map, size, dimension, starts, [&](std::span<double> values) {
    for (std::size_t i = 0; i < size; ++i)
      values[i] = envelope_[i % grid_.points] * (2 * uniform_draw(engine) - 1);
    if (dimension < size) map(values);
  });
  std::vector<std::size_t> known;
  std::vector<std::size_t> hints;
  const auto rate_of = [&](std::size_t k) { return shift - 1.0 / pairs.values[k]; };
  for (std::size_t k = 0; k < pairs.values.size(); ++k) {
    const Complex s = rate_of(k);
    // A constraint has an infinite eigenvalue.
    if (!(std::abs(s) < std::min(1e5 * shift, 100 * top_rate_ + 10 * shift)) || s.imag() < 0)
      continue;
    const double error = pairs.residuals[k] / std::norm(pairs.values[k]);
    if (error < noise(s)) {
      known.push_back(k);
    } else if (s.real() > std::max(noise_at_zero(), 0.1 * error)) {
      hints.push_back(k);
    }
  }
  const auto is_faster = [this](Complex a, Complex b) { return precedes(a, b); };
  std::ranges::sort(known, is_faster, rate_of);
  std::ranges::sort(hints, is_faster, rate_of);
  // Neutral modes may rank anywhere, but are among the nearest to 0.
  std::vector<std::size_t> nearest = known;
  std::ranges::sort(nearest, {}, [&](std::size_t k) { return std::abs(rate_of(k)); });
  nearest.resize(std::min(nearest.size(), count));
  // Each search splits a repeated 0 in its own way, so those of only one are kept.
  const auto is_near_zero = [this](Complex s) {
    return std::abs(s) < std::max(noise_at_zero(), 1e-3 * rate_);
  };
  if (std::ranges::count_if(known, is_near_zero, rate_of) >
      std::ranges::count_if(modes, is_near_zero, &GridMode::value) + 1) {
    std::erase_if(modes, [&](const GridMode& one) { return is_near_zero(one.value); });
  } else if (std::ranges::any_of(modes, is_near_zero, &GridMode::value)) {
    std::erase_if(known, [&](std::size_t k) { return is_near_zero(rate_of(k)); });
  }
  std::vector<bool> is_matched(modes.size());
  std::size_t long_ones = 0;
  for (std::size_t rank = 0; rank < known.size(); ++rank) {
    const Complex s = rate_of(known[rank]);
    const bool is_wanted = rank < count + most_kept && (long_ones < count || s.real() > noise(s));
    if (!is_wanted && std::ranges::count(nearest, known[rank]) == 0) continue;
    GridMode mode = mode_of(s, pairs.vector(known[rank]));
    long_ones += mode.is_short ? 0 : 1;
    // Far from the shift, the inverse has lost the digits that tell a rate from 0.
    const bool is_far = std::abs(s) > 300 * shift && s.real() < 1e-4 * std::abs(s);
    if (!is_far || s.real() < noise(s)) add(std::move(mode), is_matched);
  }
  for (std::size_t k = 0; k < std::min(most_hints, hints.size()); ++k) {
    std::optional<GridMode> found = mode_near(rate_of(hints[k]));
    if (!found || !(found->value.real() > noise(found->value)) || is_near_zero(found->value))
      continue;
    is_matched.assign(modes.size(), false);
    add(*std::move(found), is_matched);
  }
  std::ranges::stable_sort(modes, is_faster, &GridMode::value);
}

/// A mode that grows slowly while it turns lies just outside the circle, among a crowd. It stands
/// out in a high power of the map, which is so many steps of the midpoint rule.
void Spectrum::search_by_powers(double shift, double steps) {
  constexpr std::size_t dimension = 20;
  constexpr int most_rounds = 8;
  for (const GridMode& mode : modes) {
    if (!mode.is_short && mode.value.real() > 0.02 * (rate_ + mode.value.imag())) return;
    const double gain = std::log(std::abs((shift + mode.value) / (shift - mode.value)));
    if (gain > 0) steps = std::min(steps, 15 / gain);
  }
  const std::size_t size = rows_.residuals.size();
  BandFactors factors(rows_, 1, shift);
  std::vector<double> image(size);
  const auto invert = [&](std::span<const double> values) {
    std::ranges::fill(image, 0);
    add_product(masses_, 0, 1, values, image);
    factors.solve(image);
  };
  const LinearMap inverse = [&](std::span<double> values) {
    invert(values);
    std::ranges::copy(image, values.begin());
  };
  const LinearMap power = [&](std::span<double> values) {
    for (int step = 0; step <= steps; ++step) {
      invert(values);
      for (std::size_t i = 0; i < size; ++i) values[i] = 2 * shift * image[i] - values[i];
    }
  };
  std::mt19937_64 engine(3);  // NOLINT(cert-msc32-c,cert-msc51-cpp): a finding must repeat.
  std::vector<double> hint;
  // A mode that has only begun to stand out is taken as the next start.
  for (int round = 0; round < most_rounds && (round == 0 || !hint.empty()); ++round) {
    const RitzPairs pairs = ritz_pairs(power, size, dimension, 1, [&](std::span<double> values) {
      if (!hint.empty()) {
        std::ranges::copy(std::exchange(hint, {}), values.begin());
        return;
      }
      for (std::size_t i = 0; i < size; ++i)
        values[i] = envelope_[i % grid_.points] * (2 * uniform_draw(engine) - 1);
      inverse(values);
    });
    for (std::size_t k = 0; k < std::min<std::size_t>(6, pairs.values.size()); ++k) {
      if (!(std::abs(pairs.values[k]) > 1.005) || pairs.values[k].imag() < 0) continue;
      const std::vector<Complex> vector = pairs.vector(k);
      const Complex guess = shift - 1.0 / rayleigh_quotient(inverse, vector);
      if (std::abs(guess) < 0.01 * rate_)
        continue;  // A neutral pair grows too, in proportion to t.
      std::optional<GridMode> found = mode_near(guess);
      if (found && found->value.real() > noise_at_zero() + noise(found->value) &&
          std::abs(found->value) > 0.01 * rate_) {
        std::vector<bool> is_matched(modes.size());
        add(*std::move(found), is_matched);
      } else if (hint.empty() && std::abs(guess) > 0.2 * shift && pairs.residuals[k] > 1e-3) {
        for (const Complex entry : vector) hint.push_back(entry.real());
      }
    }
  }
  std::ranges::stable_sort(
      modes, [this](Complex a, Complex b) { return precedes(a, b); }, &GridMode::value);
}

std::optional<GridMode> Spectrum::mode_near(Complex guess) const {
  const std::size_t size = rows_.residuals.size();
  std::mt19937_64 engine(2);  // NOLINT(cert-msc32-c,cert-msc51-cpp): a finding must repeat.
  std::vector<Complex> vector(size);
  for (std::size_t i = 0; i < size; ++i)
    vector[i] = envelope_[i % grid_.points] * (2 * uniform_draw(engine) - 1);
  const bool is_real = guess.imag() == 0;
  const std::size_t parts = is_real ? 1 : 2;
  Complex value = guess;
  for (int round = 0; round < 4; ++round) {
    const Complex shift = value + 1e-4 * (rate_ + std::abs(value));
    const auto shifted = [&](const Linearisation::Entry& one) {
      return std::array<Complex, 2>{one.by_value + shift * one.by_rate, 0};
    };
    BandFactors factors = is_real ? BandFactors(rows_, 1, shift.real())
                                  : BandFactors(with_complex_entries(rows_, shifted), 1, 0);
    for (int iteration = 0; iteration < 6; ++iteration) {
      std::vector<double> image(parts * size);
      for (const Linearisation::Entry& one : masses_.entries) {
        image[one.row] += one.by_rate * vector[one.column].real();
        if (!is_real) image[size + one.row] += one.by_rate * vector[one.column].imag();
      }
      factors.solve(image);
      const double length = std::sqrt(dot(image.data(), image.data(), std::ssize(image)));
      const auto next = [&](std::size_t i) {
        return Complex(image[i], is_real ? 0 : image[size + i]);
      };
      Complex overlap = 0;
      for (std::size_t i = 0; i < size; ++i) overlap += std::conj(next(i)) * vector[i] / length;
      double miss = 0;
      for (std::size_t i = 0; i < size; ++i) {
        miss += std::norm(vector[i] - overlap * next(i) / length);
        vector[i] = next(i) / length;
      }
      value = shift - overlap / length;
      if (!std::isfinite(std::abs(value))) return std::nullopt;
      if (iteration > 0 && miss < 1e-10) return mode_of(value, std::move(vector));
    }
  }
  return std::nullopt;
}

const GridMode* Spectrum::nearest(Complex value) const {
  const auto found = std::ranges::min_element(
      modes, {}, [=](const GridMode& one) { return std::abs(one.value - value); });
  return found != modes.end() ? &*found : nullptr;
}

const GridMode* Spectrum::leading() const {
  const auto found = std::ranges::find_if(
      modes, [](const GridMode& one) { return !one.is_short && !one.is_neutral; });
  return found != modes.end() ? &*found : nullptr;
}

}  // namespace compacton
