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

Formula::Formula(std::string_view text, const std::string& place, Names& names, Symbols variables,
                 Numbers numbers)
    : root_(
          Reader(*graph_, names, {.variables = variables, .numbers = numbers}).read(text, place)) {}

Formula Formula::part(int which) const {
  Formula own = *this;
  own.root_ = graph_->real_and_imaginary(root_).at(which);
  return own;
}

Formula Formula::rate() const {
  Formula own = *this;
  own.root_ = graph_->rate(root_);
  return own;
}

double Formula::at(double x, double t) const {
  return Evaluator(graph(), {root_}).at({{{{x}, {t}}}})[0];
}

std::vector<double> Formula::on(const Grid& grid, double t) const {
  return values_in_cells(graph(), root_, grid, t);
}

std::vector<double> values_at_points(const Graph& graph, Id root, const Grid& grid, double t) {
  Points points{{{std::vector<double>(grid.points), {t}}}};
  for (std::int64_t m = 0; m < grid.points; ++m) points[Symbol::x][m] = grid.x(m);
  return Evaluator(graph, {root}).at(points);
}

std::vector<double> values_in_cells(const Graph& graph, Id root, const Grid& grid, double t) {
  std::vector<double> values = values_at_points(graph, root, grid, t);
  if (grid.is_lattice) return values;
  const Switches switches(graph, {root}, just(Symbol::x), ~0U);
  if (switches.empty()) return values;
  double size = 0;
  for (const double value : values) {
    if (!std::isfinite(value)) return values;
    size = std::max(size, std::abs(value));
  }
  const Evaluator evaluator(graph, {root});
  const Points uniform{{{{}, {t}}}};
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
