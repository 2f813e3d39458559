// Numbers as people, spreadsheets and Fortran write them.
#pragma once

#include <complex>
#include <optional>
#include <string>
#include <string_view>

namespace compacton {

/// A plain number with a decimal point, such as ".05", "+3" or "1d-4". May be NaN or infinite.
std::optional<double> parse_number(std::string_view text);

/// A cell of a profile. It may also be complex, or have an exponent as in "1.2-120" or "1.5*^-3".
std::optional<std::complex<double>> parse_sample(std::string_view text);

/// Rounds to significant decimal digits, so that 3 * 0.1 is the 0.3 that a person would type.
double round_to_digits(double value, int digits);

/// Which decimal marks the cells of one table use beyond doubt.
class DecimalMarks {
 public:
  /// Semicolons between the cells speak for decimal commas.
  explicit DecimalMarks(char delimiter) : expects_commas_(delimiter == ';') {}

  void observe(std::string_view cell);
  /// The cell with a decimal point, if it is a number. Throws InputError for one like "1,000"
  /// that the rest of the table does not decide.
  std::string with_point(std::string_view cell, std::string_view place) const;

 private:
  bool expects_commas_;
  bool commas_ = false;
  bool points_ = false;
};

}  // namespace compacton
