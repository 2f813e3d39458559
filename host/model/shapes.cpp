#include "host/model/shapes.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/domain/fourier.hpp"
#include "host/input/draws.hpp"
#include "host/input/limits.hpp"
#include "host/input/refuse.hpp"
#include "host/input/words.hpp"
#include "host/problem/system.hpp"

namespace compacton {
namespace {

void add_compacton_or_blob(const InitialPart& part, const Model& model, std::vector<double>& u) {
  add_wave(part.wave(model), part.numbers.at("x0"), part.flat_width(), model.grid, u);
}

void add_wave_on_level(const InitialPart& part, const Model& model, std::vector<double>& u) {
  for (double& value : u) value += part.numbers.at("added level");
  add_found_wave(part, 0, model.grid, u);
}

void add_formula(const InitialPart& part, const Model& model, std::vector<double>& u) {
  const std::vector<double> values = part.formula->on(model.grid, model.clock.t_start);
  for (std::int64_t m = 0; m < model.grid.points; ++m) {
    if (!std::isfinite(values[m])) {
      refuse(part.place,
             "{} is not finite at x = {}. Guard that point, as in \"x == 0 ? 1 : sin(x)/x\".",
             shown(part.text), model.grid.x(m));
    }
    u[m] += values[m];
  }
}

void add_file(const InitialPart& part, const Model& model, std::vector<double>& u) {
  const std::vector<double> values = part.profile->on(model.grid);
  std::transform(u.begin(), u.end(), values.begin(), u.begin(), std::plus());
}

/// Uniform between -amplitude and amplitude.
void add_noise(const InitialPart& part, const Model& /*model*/, std::vector<double>& u) {
  std::mt19937_64 engine(static_cast<std::uint64_t>(part.numbers.at("seed")));
  const double amplitude = part.numbers.at("amplitude");
  for (double& value : u) value += amplitude * (2 * uniform_draw(engine) - 1);
}

/// Noise in proportion to the slope of the parts before it, so a level stretch stays as it is.
void add_jitter(const InitialPart& part, const Model& model, std::vector<double>& u) {
  std::vector<double> noise(u.size());
  add_noise(part, model, noise);
  const FieldView field{model.grid, u};
  double steepest = 0;
  for (std::int64_t m = 0; m < model.grid.points; ++m) {
    const double slope = std::abs(field[m + 1] - field[m]);
    steepest = std::max(steepest, slope);
    noise[m] *= slope;
  }
  for (std::size_t m = 0; m < u.size() && steepest > 0; ++m) u[m] += noise[m] / steepest;
}

/// The waves that fit the ring, down to the part's wavelength.
std::int64_t modes_of(const InitialPart& part, const Grid& grid) {
  const double wavelength = part.numbers.at("wavelength");
  const double modes = std::floor(grid.length / wavelength * (1 + 1e-12));
  if (!(modes >= 1 && modes <= limits::points)) {
    refuse(part.place, "initial.{}.wavelength = {} must lie between {:g} and the length, {}",
           part.name, wavelength, grid.length / limits::points, grid.length);
  }
  return std::llround(modes);
}

std::string check_random(const InitialPart& part, const Grid& grid) {
  constexpr std::int64_t fewest_points_a_wave = 4;
  if (grid.is_lattice || fewest_points_a_wave * modes_of(part, grid) <= grid.cells()) return {};
  return fmt::format(
      "the shortest wave of initial.{} has fewer than {} points. Use a smaller dx, or a wavelength "
      "of at least {:.4g}.",
      part.name, fewest_points_a_wave, fewest_points_a_wave * grid.dx());
}

/// A Fourier series with Gaussian coefficients, which are drawn from the longest wave on.
void add_random(const InitialPart& part, const Model& model, std::vector<double>& u) {
  std::mt19937_64 engine(static_cast<std::uint64_t>(part.numbers.at("seed")));
  const std::int64_t cells = model.grid.cells();
  std::vector<std::complex<double>> coefficients(cells);
  double mean_square = 0;
  for (std::int64_t mode = 1, modes = modes_of(part, model.grid); mode <= modes; ++mode) {
    const double power = -std::log1p(-uniform_draw(engine));
    coefficients[mode % cells] +=
        std::polar(std::sqrt(power), 2 * std::numbers::pi * uniform_draw(engine));
    mean_square += power / 2;
  }
  const double scale = part.numbers.at("amplitude") / std::sqrt(mean_square);
  const std::vector<std::complex<double>> sums = fourier_transform(coefficients);
  for (std::size_t m = 0; m < u.size(); ++m) u[m] += scale * sums[m % cells].real();
}

}  // namespace

const std::vector<Shape>& shapes() {
  static const std::vector<Shape> all{
      {"compacton", {"c", "x0"}, add_compacton_or_blob},
      {"blob", {"c", "x0", "width"}, add_compacton_or_blob},
      {"wave",
       {"x0"},
       add_wave_on_level,
       nullptr,
       {"c", "height", "omega", "level", "width", "phase"}},
      {"formula", {"u"}, add_formula},
      {"file", {"path"}, add_file},
      {"noise", {"amplitude", "seed"}, add_noise},
      {"jitter", {"amplitude", "seed"}, add_jitter},
      {"random", {"amplitude", "seed", "wavelength"}, add_random, check_random}};
  return all;
}

const Shape& shape_named(std::string_view name) {
  return *std::find_if(shapes().begin(), shapes().end(),
                       [&](const Shape& shape) { return shape.name == name; });
}

std::vector<InitialPart> without_noise(std::vector<InitialPart> parts) {
  std::erase_if(parts, [](const InitialPart& part) { return part.is_noise(); });
  return parts;
}

std::vector<double> sum_of_parts(const std::vector<InitialPart>& parts, const Model& model) {
  std::vector<double> state;
  for (int field = 0; field < model.fields().count(); ++field) {
    std::vector<double> u(model.grid.points);
    for (const InitialPart& part : parts) {
      if (part.field == field) shape_named(part.shape).add(part, model, u);
    }
    if (field == 0) {
      state = std::move(u);
    } else {
      state.insert(state.end(), u.begin(), u.end());
    }
  }
  return state;
}

std::vector<double> initial_state(const std::vector<InitialPart>& parts, const Model& model) {
  const System* system = model.equation->system.get();
  const bool has_constraints = system != nullptr && system->has_constraints();
  // Noise does not say what a field is, so it is added to the field that the constraints give.
  const std::vector<InitialPart> first = has_constraints ? without_noise(parts) : parts;
  std::vector<double> state = sum_of_parts(first, model);
  unsigned given = 0;
  for (const InitialPart& part : first) given |= 1U << part.field;
  model.discretisation->complete_start(model.grid, given, state);
  if (first.size() == parts.size()) return state;
  for (const InitialPart& part : parts) {
    if (!part.is_noise()) continue;
    const std::span<double> own = model.fields().part(std::span(state), part.field);
    std::vector<double> u(own.begin(), own.end());
    shape_named(part.shape).add(part, model, u);
    std::ranges::copy(u, own.begin());
  }
  model.discretisation->complete_start(model.grid, ~0U, state);
  return state;
}

void add_found_wave(const InitialPart& part, double travelled, const Grid& grid,
                    std::vector<double>& u) {
  const FoundWave& found = *part.found;
  const NamedField& owner = found.wave().fields.owner_of(part.field);
  const std::complex<double> turn = std::polar(1.0, part.number_or("phase", 0));
  const auto rise = [&](double distance) {
    if (!owner.is_complex) return found.rise(part.field, distance);
    const std::complex<double> value = turn * std::complex(found.rise(owner.first, distance),
                                                           found.rise(owner.first + 1, distance));
    return part.field == owner.first ? value.real() : value.imag();
  };
  const double flat = part.flat_width();
  double left = part.numbers.at("x0") + travelled - grid.origin;
  if (!grid.has_ends) left = std::fmod(left, grid.length);
  const auto first = std::llround(std::floor((left - found.reach) / grid.dx()));
  const auto last = std::llround(std::ceil((left + flat + found.reach) / grid.dx()));
  for (std::int64_t m = first; m <= last; ++m) {
    const double x = grid.x(m) - grid.origin - left;
    if (!FieldView{grid, {}}.is_past_an_end(m))
      u[grid.wrapped(m)] += rise(x - std::clamp(x, 0.0, flat));
  }
}

void add_wave(const SolitaryWave& wave, double start, double flat, const Grid& grid,
              std::vector<double>& u) {
  if (grid.has_ends) {
    for (std::int64_t m = 0; m < grid.points; ++m) {
      const double distance = std::max({start - grid.x(m), grid.x(m) - start - flat, 0.0});
      if (distance <= wave.half_width) u[m] += wave.at(distance);
    }
    return;
  }
  const Grid from_zero{0, grid.length, grid.points};
  const double left = std::fmod(start - grid.origin, grid.length);
  const auto first = std::llround(std::floor((left - wave.half_width) / grid.dx()));
  const auto last = std::llround(std::ceil((left + flat + wave.half_width) / grid.dx()));
  for (std::int64_t m = first; m <= last; ++m) {
    const double x = from_zero.x(m);
    u[grid.wrapped(m)] += wave.at(std::max({left - x, x - left - flat, 0.0}));
  }
}

}  // namespace compacton
