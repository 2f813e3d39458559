#include "host/input/number.hpp"

#include <algorithm>
#include <charconv>

#include <array>
#include "host/input/pattern.hpp"
#include "host/input/refuse.hpp"
#include "host/input/words.hpp"

namespace compacton {
namespace {

bool all_digits(std::string_view text) {
  return text.find_first_not_of("0123456789") == std::string_view::npos;
}

/// True for "1,000" and "12.500", where the mark could also group thousands.
bool could_group_thousands(std::string_view cell, char mark) {
  if (cell.starts_with('-') || cell.starts_with('+')) cell.remove_prefix(1);
  const std::size_t at = cell.find(mark);
  return at >= 1 && at <= 3 && cell.size() == at + 4 && cell[0] != '0' &&
         all_digits(cell.substr(0, at)) && all_digits(cell.substr(at + 1));
}

std::string comma_to_point(std::string_view cell) {
  std::string text(cell);
  std::replace(text.begin(), text.end(), ',', '.');
  return text;
}

}  // namespace

std::optional<double> parse_number(std::string_view text) {
  const auto exactly = [](std::string_view digits) -> std::optional<double> {
    double number = 0;
    const auto [stop, error] =
        std::from_chars(digits.data(), digits.data() + digits.size(), number);
    if (error != std::errc() || stop != digits.data() + digits.size()) return std::nullopt;
    return number;
  };
  if (const std::optional<double> number = exactly(text)) return number;

  std::string plain(trimmed(text));
  constexpr std::string_view typeset_minus = "\u2212";
  for (int sign = 0; sign < 2; ++sign) {
    const std::size_t at = plain.find(typeset_minus);
    if (at != std::string::npos) plain.replace(at, typeset_minus.size(), "-");
  }
  if (plain.starts_with('+') && !plain.starts_with("+-")) plain.erase(0, 1);
  const std::size_t fortran_exponent = plain.find_first_of("dD");
  if (fortran_exponent != std::string::npos) plain[fortran_exponent] = 'e';
  return exactly(plain);
}

std::optional<std::complex<double>> parse_sample(std::string_view text) {
  if (const std::optional<double> number = parse_number(text)) return *number;
  static const Pattern complex_form(
      R"(^\(?([-+]?[0-9.]+([eE][-+]?[0-9]+)?)? *([-+]*) *([0-9.]+([eE][-+]?[0-9]+)?)(i|j|im)\)?$)");
  // Fortran drops the E of a three-digit exponent, and Mathematica marks precision with `.
  static const Pattern power_form(
      R"(^([-+]?[0-9.]+)(`[0-9.]*)?(\*\^([-+]?[0-9]+)|([-+][0-9]{3}))?$)");
  if (const std::optional<Pattern::Groups> parts = power_form.find(text)) {
    const std::string exponent = (*parts)[4] + (*parts)[5];
    if (!(*parts)[5].empty() && (*parts)[1].find('.') == std::string::npos) return std::nullopt;
    return parse_number((*parts)[1] + (exponent.empty() ? "" : "e" + exponent));
  }
  const std::optional<Pattern::Groups> parts = complex_form.find(text);
  if (!parts) return std::nullopt;
  const bool has_real = !(*parts)[1].empty() && !(*parts)[3].empty();
  const std::optional<double> real = has_real ? parse_number((*parts)[1]) : 0;
  const std::optional<double> imaginary = parse_number((has_real ? "" : (*parts)[1]) + (*parts)[4]);
  if (!real || !imaginary) return std::nullopt;
  return std::complex(*real, (*parts)[3].ends_with('-') ? -*imaginary : *imaginary);
}

double round_to_digits(double value, int digits) {
  std::array<char, 40> text{};
  const char* end = std::to_chars(text.data(), text.data() + text.size(), value,
                                  std::chars_format::scientific, digits - 1)
                        .ptr;
  std::from_chars(text.data(), end, value);
  return value;
}

void DecimalMarks::observe(std::string_view cell) {
  const auto shows = [&](char mark) {
    return cell.find(mark) != std::string_view::npos && !could_group_thousands(cell, mark) &&
           parse_number(comma_to_point(cell)).has_value();
  };
  commas_ = commas_ || shows(',');
  points_ = points_ || shows('.');
}

std::string DecimalMarks::with_point(std::string_view cell, std::string_view place) const {
  const bool comma_is_decimal = !points_ && (commas_ || expects_commas_);
  if ((could_group_thousands(cell, ',') && !comma_is_decimal) ||
      (could_group_thousands(cell, '.') && commas_)) {
    refuse(place,
           "{} is ambiguous: its mark may group thousands or start decimals. Use one decimal mark "
           "throughout, and no thousands separator.",
           shown(cell));
  }
  if (cell.find(',') == std::string_view::npos) return std::string(cell);
  std::string pointed = comma_to_point(cell);
  if (parse_number(pointed)) return pointed;
  if (cell.find_first_not_of("0123456789.,+- ") == std::string_view::npos) {
    refuse(place, "{} is not one number. Remove any thousands separator.", shown(cell));
  }
  return std::string(cell);
}

}  // namespace compacton
