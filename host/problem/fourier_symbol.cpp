#include "host/problem/fourier_symbol.hpp"
#include "host/language/limit.hpp"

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
  const std::complex<double> own_value = as_typed({0.0})[0];
  at_zero_ = part == 0 ? own_value.real() : own_value.imag();
  if (!is_finite(own_value)) {
    // The mean of the two sides, which is 0 for an odd symbol.
    const language::Id root = part == 0 ? real : imaginary;
    const double right = limit_at_zero(graph, root, 1);
    const double left = limit_at_zero(graph, root, -1);
    at_zero_ = std::isinf(right) ? 0 : (right + left) / 2;
  }
  fingerprint_ = graph.fingerprint() + std::to_string(part);
}

std::vector<std::complex<double>> FourierSymbol::as_typed(std::vector<double> wave_numbers) const {
  const std::vector<std::vector<double>> parts = values_->all_at({{std::move(wave_numbers)}});
  std::vector<std::complex<double>> values;
  values.reserve(parts[0].size());
  for (std::size_t i = 0; i < parts[0].size(); ++i) values.emplace_back(parts[0][i], parts[1][i]);
  return values;
}

std::vector<std::complex<double>> FourierSymbol::at(std::span<const double> wave_numbers) const {
  std::vector<double> both(wave_numbers.begin(), wave_numbers.end());
  for (const double k : wave_numbers) both.push_back(-k);
  std::vector<std::complex<double>> values = as_typed(both);
  const std::size_t count = wave_numbers.size();
  for (std::size_t i = 0; i < count; ++i) {
    const std::complex<double> own = values[i];
    const std::complex<double> mirrored = std::conj(values[count + i]);
    values[i] = both[i] == 0 ? at_zero_
                : part_ == 0 ? (own + mirrored) / 2.0
                             : (own - mirrored) * std::complex(0.0, -0.5);
  }
  values.resize(count);
  return values;
}

/// What is not finite is left for the first part to refuse.
bool FourierSymbol::is_zero() const {
  std::vector<double> trials{0};
  for (int step = -40; step <= 40; ++step) trials.push_back(std::pow(1.237, step));
  return std::ranges::all_of(at(trials), [this](std::complex<double> one) {
    return one == 0.0 || (part_ == 1 && !is_finite(one));
  });
}

double FourierSymbol::order() const {
  const std::vector<std::complex<double>> far = at(std::array{300.0, 600.0});
  const double power = std::log2(std::abs(far[1] / far[0]));
  return std::isfinite(power) ? power : far[1] == 0.0 ? -20 : 0;
}

}  // namespace compacton
