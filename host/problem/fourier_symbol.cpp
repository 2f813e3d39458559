#include "host/problem/fourier_symbol.hpp"

#include <algorithm>

namespace compacton {
namespace {

/// The run's names, and k for what a formula calls x.
class WithWaveNumber final : public language::Names {
 public:
  explicit WithWaveNumber(Names& names) : names_(&names) {}
  std::optional<Meaning> meaning_of(const std::string& name) override {
    return name == "k" || name == "i" ? std::nullopt : names_->meaning_of(name);
  }
  std::vector<std::string> all() override { return names_->all(); }

 private:
  Names* names_;
};

bool is_finite(std::complex<double> value) {
  return std::isfinite(value.real() + value.imag());
}

}  // namespace

FourierSymbol::FourierSymbol(std::string name, const std::string& text, const std::string& place,
                             language::Names& names, int part)
    : name_(std::move(name)), part_(part) {
  language::Graph graph;
  WithWaveNumber own(names);
  const auto wave_number = [&](const language::Subscripted& one) {
    return one.stem == "k" && one.by_x + one.by_t == 0
               ? std::optional(graph.symbol(algebra::Symbol::x))
               : std::nullopt;
  };
  const auto [real, imaginary] =
      graph.real_and_imaginary(language::Reader(graph, own,
                                                {.variables = 0,
                                                 .field = {"k"},
                                                 .unknown = wave_number,
                                                 .numbers = language::Numbers::complex})
                                   .read(text, place));
  values_.emplace(graph, std::vector{real, imaginary});
  fingerprint_ = graph.fingerprint() + std::to_string(part);
}

std::vector<std::complex<double>> FourierSymbol::as_typed(std::vector<double> wave_numbers) const {
  const std::vector<std::vector<double>> parts = values_->all_at({{std::move(wave_numbers)}});
  std::vector<std::complex<double>> values;
  values.reserve(parts[0].size());
  for (std::size_t i = 0; i < parts[0].size(); ++i) values.emplace_back(parts[0][i], parts[1][i]);
  return values;
}

/// Richardson's limit from three small k, where what cancels has not yet lost many digits.
std::complex<double> FourierSymbol::at_zero() const {
  const std::complex<double> own = as_typed({0.0})[0];
  const std::vector<std::complex<double>> near = at(std::array{4e-4, 2e-4, 1e-4});
  const double limit = (near[0] - 6.0 * near[1] + 8.0 * near[2]).real() / 3;
  if (is_finite(own)) return part_ == 0 ? own.real() : own.imag();
  const bool grows = std::abs(near[2] - near[1]) > 0.9 * std::abs(near[1] - near[0]) &&
                     std::abs(near[2] - near[1]) > 1e-4 * std::abs(near[2]);
  const bool falls = std::abs(near[2].real()) < 0.99 * std::abs(near[1].real());
  return grows || falls || !std::isfinite(limit) ? 0 : limit;
}

std::vector<std::complex<double>> FourierSymbol::at(std::span<const double> wave_numbers) const {
  std::vector<double> both(wave_numbers.begin(), wave_numbers.end());
  for (const double k : wave_numbers) both.push_back(-k);
  std::vector<std::complex<double>> values = as_typed(both);
  const std::size_t count = wave_numbers.size();
  for (std::size_t i = 0; i < count; ++i) {
    std::complex<double> own = values[i];
    std::complex<double> mirrored = std::conj(values[count + i]);
    if (both[i] > 0 && !is_finite(mirrored)) mirrored = own;
    if (both[i] < 0 && !is_finite(own)) own = mirrored;
    values[i] = both[i] == 0 ? at_zero()
                : part_ == 0 ? (own + mirrored) / 2.0
                             : (own - mirrored) * std::complex(0.0, -0.5);
  }
  values.resize(count);
  return values;
}

bool FourierSymbol::is_zero() const {
  std::vector<double> trials{0};
  for (int step = -40; step <= 40; ++step) trials.push_back(std::pow(1.237, step));
  return std::ranges::all_of(
      at(trials), [](std::complex<double> one) { return one == 0.0 || !is_finite(one); });
}

double FourierSymbol::order() const {
  const std::vector<std::complex<double>> far = at(std::array{300.0, 600.0});
  const double power = std::log2(std::abs(far[1] / far[0]));
  return std::isfinite(power) ? power : far[1] == 0.0 ? -20 : 0;
}

}  // namespace compacton
