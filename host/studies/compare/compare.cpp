#include "compacton/compare.hpp"

#include <algorithm>
#include <cmath>

#include "host/diagnostics/peak_tracks.hpp"
#include "host/diagnostics/run_columns.hpp"
#include "host/diagnostics/spectrum.hpp"
#include "host/input/number.hpp"
#include "host/input/refuse.hpp"
#include "host/input/words.hpp"
#include "host/language/formula.hpp"
#include "host/results/manifest.hpp"
#include "host/results/table_reader.hpp"
#include "host/storage/own_files.hpp"

namespace compacton {
namespace {

using TextRow = std::vector<std::string>;

/// A user's measurement is an ordinary column.
TableColumn declared_column(std::string_view table, std::string_view name) {
  const auto among = [&name](const auto& columns) {
    const auto found = std::ranges::find(columns, name, &TableColumn::name);
    return found != columns.end() ? TableColumn(*found) : TableColumn();
  };
  if (table == "spectra.csv") return among(spectrum_table);
  if (table != "runs.csv") return table == "peaks.csv" ? among(peak_table) : among(series_table);
  if (name.starts_with(yielding_prefix)) name.remove_prefix(yielding_prefix.size());
  const std::optional<RunColumn> column = find_run_column(name);
  return column ? TableColumn(*column) : TableColumn();
}

/// In runs.csv, the labels and parameters stand before it.
std::size_t first_result(const StoredTable& runs) {
  return runs.column("status").value_or(1);
}

Tolerance default_tolerance(Agreement agreement) {
  switch (agreement) {
    case Agreement::time:
      return {1e-12, 0};
    case Agreement::mass:
      return {0, 1e-11};
    case Agreement::noise:
      return {1e-3, 1e-18};
    case Agreement::place:
      return {0, 0.25};
    case Agreement::radiation:
      return {1e-3, 1e-11};
    default:
      return {1e-6, 1e-8};
  }
}

class Comparer {
 public:
  explicit Comparer(const CompareOptions& options) : options_(&options) {}

  /// Compares the rows of one run. A column is named once, where it has moved most.
  void compare_rows(const std::string& table, const StoredTable& old_table,
                    const StoredTable& new_table, const std::string& id,
                    std::vector<std::string>& differences) const {
    const std::vector<TextRow> before = old_table.rows_of(id);
    const std::vector<TextRow> after = new_table.rows_of(id);
    if (before.size() != after.size()) {
      differences.push_back(
          fmt::format("{} had {} rows, now {}", table, before.size(), after.size()));
      return;
    }
    for (std::size_t column = table == "runs.csv" ? first_result(old_table) : 1;
         column < old_table.header().size(); ++column) {
      const std::string& name = old_table.header()[column];
      const TableColumn kind = declared_column(table, name);
      if (is_ignored(name, kind.agreement)) continue;
      const std::optional<std::size_t> other = new_table.column(name);
      if (!other) {
        differences.push_back(fmt::format("{} has lost the column {}", table, name));
        continue;
      }
      double worst = 1;
      std::string described;
      for (std::size_t row = 0; row < before.size(); ++row) {
        if (kind.since > 1 && (before[row][column].empty() || after[row][*other].empty())) continue;
        const double excess =
            excess_of(name, kind.agreement, before[row][column], after[row][*other]);
        if (excess <= worst) continue;
        worst = excess;
        const std::string when = table == "runs.csv" ? "" : " at t = " + before[row][1];
        described = fmt::format("{}: {}{} was {}, now {}", table, name, when,
                                or_empty(before[row][column]), or_empty(after[row][*other]));
      }
      if (!described.empty()) differences.push_back(described);
    }
  }

 private:
  static std::string or_empty(const std::string& cell) { return cell.empty() ? "empty" : cell; }

  bool is_ignored(const std::string& column, Agreement agreement) const {
    const std::vector<std::string>& ignored = options_->ignored;
    if (std::find(ignored.begin(), ignored.end(), column) != ignored.end()) return true;
    return (agreement == Agreement::effort || agreement == Agreement::estimate) &&
           !options_->tolerances.contains(column);
  }

  /// The difference in units of the tolerance.
  double excess_of(const std::string& column, Agreement agreement, const std::string& before,
                   const std::string& after) const {
    if (before == after) return 0;
    const std::optional<double> a = parse_number(before);
    const std::optional<double> b = parse_number(after);
    if (!a || !b || !std::isfinite(*a - *b)) return HUGE_VAL;
    const std::map<std::string, Tolerance>& chosen = options_->tolerances;
    const Tolerance tolerance = chosen.contains(column)  ? chosen.at(column)
                                : chosen.contains("all") ? chosen.at("all")
                                                         : default_tolerance(agreement);
    const double allowed =
        tolerance.absolute + tolerance.relative * std::max(std::abs(*a), std::abs(*b));
    return *a == *b ? 0 : std::abs(*a - *b) / allowed;
  }

  const CompareOptions* options_;
};

/// The parameters that tell the runs of a table apart.
std::vector<std::size_t> varying_parameters(const StoredTable& runs) {
  std::vector<std::size_t> columns;
  if (runs.ids().empty()) return columns;
  const TextRow first = runs.rows_of(runs.ids()[0])[0];
  std::vector<bool> varies(first.size());
  for (const std::string& id : runs.ids()) {
    const TextRow row = runs.rows_of(id)[0];
    for (std::size_t i = 0; i < row.size(); ++i) varies[i] = varies[i] || row[i] != first[i];
  }
  for (std::size_t i = 1; i < first_result(runs); ++i) {
    if (varies[i]) columns.push_back(i);
  }
  return columns;
}

std::vector<ComparedRun> described_runs(const StoredTable& runs) {
  const std::vector<std::size_t> columns = varying_parameters(runs);
  std::vector<ComparedRun> described;
  for (const std::string& id : runs.ids()) {
    const TextRow row = runs.rows_of(id)[0];
    std::vector<std::string> words;
    for (const std::size_t i : columns) {
      if (!row[i].empty()) words.push_back(runs.header()[i] + "=" + row[i]);
    }
    described.push_back({id, joined(words, " "), {}});
  }
  return described;
}

void check_columns(const CompareOptions& options, std::vector<std::string> known) {
  known.emplace_back("all");
  std::vector<std::string> named = options.ignored;
  for (const auto& [column, tolerance] : options.tolerances) named.push_back(column);
  for (const std::string& column : named) {
    if (std::find(known.begin(), known.end(), column) == known.end()) {
      refuse("compare", "the baseline has no column {}. {}", shown(column),
             suggestion(column, known));
    }
  }
}

}  // namespace

void CompareOptions::set_tolerance(const std::string& assignment) {
  const std::string place = "tolerance " + shown(assignment);
  const std::size_t equals = assignment.find('=');
  if (equals == std::string::npos)
    refuse(place, "write COLUMN=RELATIVE or COLUMN=RELATIVE,ABSOLUTE");
  const std::string numbers = assignment.substr(equals + 1);
  const std::size_t comma = numbers.find(',');
  const Tolerance tolerance{
      language::evaluate_number(numbers.substr(0, comma), place),
      comma == std::string::npos ? 0 : language::evaluate_number(numbers.substr(comma + 1), place)};
  if (tolerance.relative < 0 || tolerance.absolute < 0) refuse(place, "must not be negative");
  tolerances[assignment.substr(0, equals)] = tolerance;
}

std::size_t Comparison::differing() const {
  return std::count_if(runs.begin(), runs.end(),
                       [](const ComparedRun& run) { return !run.differences.empty(); });
}

Comparison compare(const std::filesystem::path& baseline, const std::filesystem::path& candidate,
                   const CompareOptions& options) {
  check_manifest(baseline);
  check_manifest(candidate);
  const OwnFiles old_files = OwnFiles::of_results({baseline});
  const OwnFiles new_files = OwnFiles::of_results({candidate});
  const StoredTable old_runs(old_files.find("runs.csv"));
  const StoredTable new_runs(new_files.find("runs.csv"));
  if (old_runs.ids().empty()) refuse(baseline.string(), "has no runs to compare with");
  const Comparer comparer(options);
  std::vector<std::string> columns = old_runs.header();

  Comparison comparison{described_runs(old_runs)};
  for (ComparedRun& run : comparison.runs) {
    if (new_runs.has(run.id)) {
      comparer.compare_rows("runs.csv", old_runs, new_runs, run.id, run.differences);
    } else {
      run.differences.push_back("missing from " + candidate.string());
    }
  }
  for (const std::string table : {"series.csv", "peaks.csv", "spectra.csv"}) {
    if (!std::filesystem::exists(old_files.find(table))) continue;
    const StoredTable before(old_files.find(table));
    const StoredTable after(new_files.find(table));
    columns.insert(columns.end(), before.header().begin(), before.header().end());
    for (ComparedRun& run : comparison.runs) {
      if (new_runs.has(run.id))
        comparer.compare_rows(table, before, after, run.id, run.differences);
    }
  }
  check_columns(options, columns);
  for (ComparedRun& run : described_runs(new_runs)) {
    if (old_runs.has(run.id)) continue;
    run.differences.push_back("missing from " + baseline.string());
    comparison.runs.push_back(std::move(run));
  }
  return comparison;
}

}  // namespace compacton
