#include "host/diagnostics/run_columns.hpp"
#include "host/diagnostics/summaries.hpp"
#include "host/domain/lattice.hpp"
#include "host/input/number.hpp"
#include "host/input/words.hpp"

namespace compacton {
namespace {

using Run = const RunFacts&;

template <class Number>
auto number_at(Number RunFacts::*member) {
  return [member](Run run) { return static_cast<double>(run.*member); };
}

/// The counts of a series are left out, since the totals stand here already.
void add_last_row(int since, std::vector<RunColumn>& columns) {
  for (std::size_t i = 0; i < series_table.size(); ++i) {
    if (series_table[i].since != since || series_table[i].agreement == Agreement::effort) continue;
    columns.push_back({series_table[i], [i](Run run) { return run.last_row.cells[i]; }});
  }
}

std::vector<RunColumn> list_run_columns() {
  using enum Agreement;
  std::vector<RunColumn> columns{
      {{"status"}, [](Run run) { return std::string(status_of(run.verdict)); }},
      {{"cause"}, [](Run run) { return std::string(name_of(run.verdict.cause)); }},
      {{"t_reached", time}, [](Run run) { return run.verdict.t_reached; }},
      {{"t_failure", time}, [](Run run) { return run.verdict.t_failure; }},
      {{"x_failure", place}, [](Run run) { return run.verdict.x_failure; }},
      {{"cured_by"}, &RunFacts::cured_by},
      {{"steps", time}, number_at(&RunFacts::steps)},
      {{"newton_iterations", effort}, number_at(&RunFacts::newton_iterations)},
      {{"pivoted_steps", effort}, number_at(&RunFacts::pivoted_steps)}};
  add_last_row(1, columns);
  columns.insert(
      columns.end(),
      {
          {{"backend", effort}, &RunFacts::backend},
          {{"wall_seconds", effort}, [](Run run) { return round_to_digits(run.wall_seconds, 4); }},
          {{"numerics", effort, 2}, &RunFacts::numerics},
          {{"quality", ordinary, 2},
           [](Run run) { return std::string(name_of(run.grade.quality)); }},
          {{"quality_reason", ordinary, 2}, [](Run run) { return run.grade.reason; }},
          {{"t_quality", estimate, 2}, [](Run run) { return run.grade.t; }},
          {{"error_dx", radiation, 2}, [](Run run) { return run.verification.error_dx; }},
          {{"error_dt", radiation, 2}, [](Run run) { return run.verification.error_dt; }},
          {{"sensitivity", estimate, 2}, [](Run run) { return run.verification.sensitivity; }},
          {{"rejected_steps", effort, 2}, [](Run run) { return run.adaptive.rejected; }},
          {{"dt_min", effort, 2}, [](Run run) { return run.adaptive.dt_min; }},
          {{"dt_max", effort, 2}, [](Run run) { return run.adaptive.dt_max; }},
      });
  add_last_row(2, columns);
  add_last_row(3, columns);
  columns.insert(columns.end(), {{{"error_mu", radiation, 3}, &RunFacts::error_mu},
                                 {{"advice", estimate, 3}, &RunFacts::advice}});
  return columns;
}

const std::vector<RunColumn>& own_run_columns() {
  static const std::vector<RunColumn> columns = list_run_columns();
  return columns;
}

}  // namespace

std::vector<RunColumn> run_columns(const std::vector<std::string>& measures) {
  std::vector<RunColumn> columns = own_run_columns();
  for (const std::string_view name : series_columns_with(measures).last(measures.size())) {
    columns.push_back({{name}, [name](Run run) -> Value {
                         if (const Value* summary = find_value(run.summaries, name))
                           return *summary;
                         return std::ranges::count(run.last_row.columns, name) > 0
                                    ? run.last_row.last(name)
                                    : not_applicable;
                       }});
  }
  return columns;
}

bool RunColumn::is_numeric() const {
  RunFacts blank;
  blank.last_row = {series_columns, std::vector<double>(series_columns.size())};
  return std::holds_alternative<double>(cell(blank));
}

std::optional<RunColumn> find_run_column(std::string_view name) {
  const auto found = std::ranges::find(own_run_columns(), name, &RunColumn::name);
  return found != own_run_columns().end() ? std::optional(*found) : std::nullopt;
}

std::optional<RunColumn> find_typed_column(std::string_view typed,
                                           const std::vector<std::string>& measures) {
  for (const std::string_view prefix : {measure_prefix, summary_prefix}) {
    if (lower_case(typed).starts_with(prefix)) typed.remove_prefix(prefix.size());
  }
  std::optional<RunColumn> alike;
  for (const RunColumn& column : run_columns(measures)) {
    if (column.name == typed) return column;
    if (!alike && lower_case(column.name) == lower_case(typed)) alike = column;
  }
  return alike;
}

Grid RunFacts::grid() const {
  if (const std::optional<Grid> lattice = lattice_of(parameters)) return *lattice;
  const auto number = [this](std::string_view key) {
    return std::get<double>(*find_value(parameters, key));
  };
  return {number("origin"), number("length"), static_cast<std::int64_t>(number("points")),
          find_value(parameters, "ends.left") != nullptr};
}

}  // namespace compacton
