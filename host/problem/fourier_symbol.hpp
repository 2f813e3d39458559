// An operator that multiplies each wave exp(ikx) by a formula in k.
#pragma once

#include <complex>
#include <span>

#include "host/language/evaluator.hpp"
#include "host/language/formula.hpp"

namespace compacton {

inline constexpr std::string_view symbol_prefix = "symbol.";

/// Any symbol is a + i b, where both take real fields to real ones. This is one of the two.
class FourierSymbol {
 public:
  /// `part` is 0 for a. Throws InputError for a mistake in the text.
  FourierSymbol(std::string name, const std::string& text, const std::string& place,
                language::Names& names, int part);

  const std::string& name() const { return name_; }
  const std::string& fingerprint() const { return fingerprint_; }
  /// At 0 it takes its limit, or 0 if that is infinite. NaN unless it has a value at both k and -k.
  std::vector<std::complex<double>> at(std::span<const double> wave_numbers) const;
  bool is_zero() const;
  /// The power of k with which it grows, or falls.
  double order() const;

 private:
  std::vector<std::complex<double>> as_typed(std::vector<double> wave_numbers) const;

  std::string name_, fingerprint_;
  int part_;
  double at_zero_ = 0;
  std::optional<language::Evaluator> values_;
};

}  // namespace compacton
