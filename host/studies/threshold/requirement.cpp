#include "host/studies/threshold/requirement.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "host/diagnostics/series.hpp"
#include "host/input/pattern.hpp"
#include "host/input/refuse.hpp"
#include "host/input/words.hpp"
#include "host/language/formula.hpp"

namespace compacton {
namespace {

bool is_one_of(std::string_view name, std::initializer_list<std::string_view> names) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

bool holds(const Value& cell, const std::string& relation, const Value& bound) {
  if (cell == bound) return relation.ends_with('=') && relation != "!=";
  if (relation == "!=") return true;
  return relation.starts_with('<') ? cell < bound : relation.starts_with('>') && cell > bound;
}

}  // namespace

Requirements::Requirements(const std::vector<std::string>& texts,
                           const std::vector<std::string>& measures) {
  for (const std::string& text : texts) all_.push_back(parsed(text, measures));
}

Requirements::Requirement Requirements::parsed(const std::string& text,
                                               const std::vector<std::string>& measures) {
  static const Pattern form(
      R"re(^ *([Aa][Bb][Ss]\( *([A-Za-z_0-9.]+) *\)|[A-Za-z_0-9.]+) *(<=|>=|!=|==|<|>|=) *"?([^"=<>]+)"? *$)re");
  static const std::map<std::string_view, std::vector<std::string>> words{
      {"quality", {"good", "suspect", "spoiled"}}, {"status", {"completed", "unstable"}}};
  const std::string place = "--require " + shown(text);
  const std::optional<Pattern::Groups> parts = form.find(text);
  if (!parts) refuse(place, "write a comparison, such as quality=good or 'error_max<1e-4'");
  const bool of_size = !(*parts)[2].empty();
  const std::string& typed = (*parts)[of_size ? 2 : 1];
  const std::string& relation = (*parts)[3];
  const std::string bound = lower_case(trimmed((*parts)[4]));
  const std::optional<RunColumn> column = find_typed_column(typed, measures);
  if (!column)
    refuse(place, "runs.csv has no result {}. {}", shown(typed),
           suggestion(typed, names_in(run_columns(measures))));
  const std::string name(column->name);

  if (column->is_numeric())
    return {place, *column, of_size, relation, language::evaluate_number(bound, place)};
  if (of_size || !is_one_of(relation, {"=", "==", "!="}))
    refuse(place, "{} is a word. Use = or !=.", name);
  if (words.contains(name) &&
      std::count(words.at(name).begin(), words.at(name).end(), bound) == 0) {
    refuse(place, "{} is not a {}. {}", shown(bound), name, suggestion(bound, words.at(name)));
  }
  return {place, *column, false, relation, bound};
}

bool Requirements::need_verification() const {
  return std::any_of(all_.begin(), all_.end(), [](const Requirement& one) {
    return is_one_of(one.column.name, {"error_dx", "error_dt", "error_mu", "sensitivity"});
  });
}

bool Requirements::are_met_by(const RunFacts& run) const {
  bool met = true;
  bool may_fail = false;
  for (const auto& [place, column, of_size, relation, bound] : all_) {
    may_fail = may_fail ||
               is_one_of(column.name, {"status", "cause", "t_reached", "t_failure", "x_failure"});
    Value cell = column.cell(run);
    if (auto* number = std::get_if<double>(&cell)) {
      if (std::isnan(*number) && run.verdict.completed() &&
          is_one_of(column.name, {"error_max", "error_l2"})) {
        refuse(place,
               "this case has no exact solution. Give the key exact, or require error_dx or "
               "error_dt.");
      }
      met = met && !std::isnan(*number);
      if (of_size) *number = std::abs(*number);
    }
    met = met && holds(cell, relation, bound);
  }
  return met && (may_fail || run.verdict.completed());
}

}  // namespace compacton
