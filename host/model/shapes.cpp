#include "host/model/shapes.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "host/input/refuse.hpp"
#include "host/input/words.hpp"

namespace compacton {
namespace {

void add_compacton_or_blob(const InitialPart& part, const Model& model, std::vector<double>& u) {
  add_wave(part.wave(model), part.numbers.at("x0"), part.flat_width(), model.grid, u);
}

void add_formula(const InitialPart& part, const Model& model, std::vector<double>& u) {
  Formula formula(part.text, part.numbers, part.place);
  for (std::int64_t m = 0; m < model.grid.points; ++m) {
    const double value = formula.at(model.grid.x(m));
    if (!std::isfinite(value)) {
      refuse(part.place,
             "{} is not finite at x = {}. Guard that point, as in \"x == 0 ? 1 : sin(x)/x\".",
             shown(part.text), model.grid.x(m));
    }
    u[m] += value;
  }
}

void add_file(const InitialPart& part, const Model& model, std::vector<double>& u) {
  const std::vector<double> values = part.profile->on(model.grid);
  std::transform(u.begin(), u.end(), values.begin(), u.begin(), std::plus());
}

/// Uniform between -amplitude and amplitude. The standard fixes this engine's output, but not
/// that of its distributions.
void add_noise(const InitialPart& part, const Model& /*model*/, std::vector<double>& u) {
  std::mt19937_64 engine(static_cast<std::uint64_t>(part.numbers.at("seed")));
  const double amplitude = part.numbers.at("amplitude");
  for (double& value : u) value += amplitude * (static_cast<double>(engine() >> 11U) * 0x1p-52 - 1);
}

}  // namespace

const std::vector<Shape>& shapes() {
  static const std::vector<Shape> all{{"compacton", {"c", "x0"}, add_compacton_or_blob},
                                      {"blob", {"c", "x0", "width"}, add_compacton_or_blob},
                                      {"formula", {"u"}, add_formula},
                                      {"file", {"path"}, add_file},
                                      {"noise", {"amplitude", "seed"}, add_noise}};
  return all;
}

const Shape& shape_named(const std::string& name) {
  return *std::find_if(shapes().begin(), shapes().end(),
                       [&](const Shape& shape) { return shape.name == name; });
}

std::vector<double> initial_state(const std::vector<InitialPart>& parts, const Model& model) {
  std::vector<double> u(model.grid.points);
  for (const InitialPart& part : parts) shape_named(part.shape).add(part, model, u);
  return u;
}

void add_wave(const SolitaryWave& wave, double start, double flat, const Grid& grid,
              std::vector<double>& u) {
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
