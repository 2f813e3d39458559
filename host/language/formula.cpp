#include "host/language/formula.hpp"

#include <cmath>

#include "host/input/number.hpp"
#include "host/input/pattern.hpp"
#include "host/input/refuse.hpp"
#include "host/input/words.hpp"
#include "host/language/cell_shares.hpp"

namespace compacton::language {
namespace {

double constant_formula(std::string_view text, const std::string& place) {
  try {
    TableOfNames none;
    return Formula(text, place, none, 0).at();
  } catch (const InputError&) {
    if (text.find_first_of("(*|") != std::string_view::npos) throw;
    refuse(place,
           "{} is not a number, nor an expression such as \"20*pi\" or \"0.1*dx\". Write plain "
           "digits with a decimal point, and no units or thousands separators.",
           shown(text));
  }
}

}  // namespace

std::optional<Names::Meaning> TableOfNames::meaning_of(const std::string& name) {
  const auto found = meanings.find(name);
  return found != meanings.end() ? std::optional(found->second) : std::nullopt;
}

std::vector<std::string> TableOfNames::all() {
  std::vector<std::string> names;
  names.reserve(meanings.size());
  for (const auto& [name, meaning] : meanings) names.push_back(name);
  return names;
}

Formula::Formula(std::string_view text, const std::string& place, Names& names, Symbols variables)
    : root_(Reader(*graph_, names, {variables}).read(text, place)) {}

double Formula::at(double x, double t) const {
  return Evaluator(graph(), {root_}).at({{{{x}, {t}}}})[0];
}

std::vector<double> Formula::on(const Grid& grid, double t) const {
  const Evaluator evaluator(graph(), {root_});
  const Points uniform{{{{}, {t}}}};
  Points points = uniform;
  points[Symbol::x].resize(grid.points);
  for (std::int64_t m = 0; m < grid.points; ++m) points[Symbol::x][m] = grid.x(m);
  std::vector<double> values = evaluator.at(points);
  const Switches switches(graph(), {root_}, just(Symbol::x), ~0U);
  if (switches.empty()) return values;
  double size = 0;
  for (const double value : values) {
    if (!std::isfinite(value)) return values;
    size = std::max(size, std::abs(value));
  }
  const Path path = along(Symbol::x, uniform);
  share_cells(evaluator, jumps_on_ring(evaluator, switches, grid, path, uniform, size), grid, path,
              values);
  return values;
}

double evaluate_number(std::string_view text, std::string_view place) {
  std::optional<double> number = parse_number(text);
  if (!number) {
    static const Pattern date("^([0-9]{4}(-[0-9]{1,2}){2}|([0-9]{1,2}[-/]){2}[0-9]{4})$");
    if (text.size() <= 10 && date.find(text)) {
      refuse(place, "{} is a date, not a number. A spreadsheet may have converted a fraction.",
             shown(text));
    }
    if (trimmed(text).empty()) refuse(place, "a number is missing");
    if (text.starts_with('(') && text.ends_with(')') &&
        parse_number(text.substr(1, text.size() - 2))) {
      refuse(place, "{} is ambiguous: a spreadsheet writes negative numbers so. Drop the brackets.",
             shown(text));
    }
    number = constant_formula(text, std::string(place));
  }
  if (!std::isfinite(*number)) refuse(place, "{} is not a finite number", shown(text));
  return *number;
}

}  // namespace compacton::language
