#include "host/cases/run_table.hpp"

#include <algorithm>
#include <set>

#include "host/cases/keys.hpp"
#include "host/input/limits.hpp"
#include "host/input/refuse.hpp"
#include "host/input/text_file.hpp"
#include "host/input/user_table.hpp"
#include "host/input/words.hpp"

namespace compacton {
namespace {

enum class ColumnRole { key, label, ignored, unnamed };

bool is_listed(const std::vector<std::string>& labels, std::string_view name) {
  return std::any_of(labels.begin(), labels.end(), [&](const std::string& label) {
    return lower_case(trimmed(label)) == lower_case(name);
  });
}

std::vector<ColumnRole> read_header(const UserTable& table, const std::vector<std::string>& labels,
                                    Axis& axis) {
  std::vector<ColumnRole> roles;
  std::set<std::string> seen;
  for (const std::string& name : table.header()) {
    std::optional<std::string> key = find_key(name);
    if (key && is_later_key(*key) &&
        (is_listed(labels, name) || is_listed(labels, "true") || is_listed(labels, "false"))) {
      key.reset();  // The user's column had this name first.
    }
    if (!name.empty() && !seen.insert(key.value_or(lower_case(name))).second) {
      refuse(table.place(), "the column {} appears twice", shown(name));
    }
    if (name.empty()) {
      roles.push_back(ColumnRole::unnamed);
    } else if (is_listed(labels, name) || (!key && is_listed(labels, "true"))) {
      if (key) refuse(table.place(), "{} is a key, and cannot be a label", shown(name));
      roles.push_back(ColumnRole::label);
      axis.label_names.push_back(name);
    } else if (!key && is_listed(labels, "false")) {
      roles.push_back(ColumnRole::ignored);
    } else {
      try {
        axis.keys.push_back(canonical_key(name, table.place()));
      } catch (const InputError& error) {
        throw InputError(
            fmt::format("{} To carry this column along, add labels = [{}] to the case.",
                        error.what(), shown(name)));
      }
      if (!is_run_key(*key)) refuse(table.place(), "{} cannot differ between runs", *key);
      roles.push_back(ColumnRole::key);
    }
  }
  for (const std::string& label : labels) {
    if (label != "true" && label != "false" && !seen.contains(lower_case(trimmed(label)))) {
      refuse(table.place(), "there is no column {} for a label. {}", shown(label),
             suggestion(label, table.header()));
    }
  }
  if (axis.keys.empty()) refuse(table.place(), "no column is a key of the case");
  return roles;
}

/// Undoes the apostrophe that keeps such text from being a spreadsheet formula.
std::string unguarded(const std::string& cell) {
  return cell.starts_with('\'') && cell.find_first_of("=+-@'", 1) == 1 ? cell.substr(1) : cell;
}

void read_row(const UserTable& table, const std::vector<ColumnRole>& roles,
              const std::vector<std::string>& cells, Axis& axis) {
  const std::string& place = axis.places.emplace_back(table.place());
  std::vector<std::string>& labels = axis.labels.emplace_back();
  auto key = axis.keys.begin();
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const std::string cell = unguarded(cells[i]);
    if (is_listed({"total", "totals", "sum", "average"}, cell)) {
      refuse(place, "{} looks like a spreadsheet's closing row, not a run. Delete or rename it.",
             shown(cell));
    }
    if (roles[i] == ColumnRole::ignored) continue;
    if ((cell + table.header()[i]).find(unreadable_letter) != std::string::npos) {
      refuse(place, "{} holds a letter that is not UTF-8. Save the table as CSV UTF-8.",
             shown(cell));
    }
    // pandas and R save their row numbers as a first column without a name.
    const bool is_row_number = i == 0 && cell.find_first_not_of("0123456789") == std::string::npos;
    if (roles[i] == ColumnRole::unnamed && !cell.empty() && !is_row_number) {
      refuse(place, "{} stands in column {}, which has no header", shown(cell), i + 1);
    }
    if (roles[i] == ColumnRole::label) labels.push_back(cell);
    if (roles[i] != ColumnRole::key) continue;
    std::optional<Value>& value = axis.cells.emplace_back();
    if (!cell.empty()) {
      const bool is_text = *key == "scheme" || key->ends_with(".path");
      value = checked_value(*key, is_text ? cell : table.with_point(cell), place);
    }
    ++key;
  }
}

}  // namespace

Axis parse_run_table(std::string_view bytes, const std::string& file,
                     const std::vector<std::string>& labels) {
  const std::string text = decode_text(bytes, file);
  UserTable table(text, file, [](std::string_view name) { return find_key(name).has_value(); });
  Axis axis;
  const std::vector<ColumnRole> roles = read_header(table, labels, axis);
  for (std::vector<std::string> cells; table.next(cells);) {
    if (axis.rows() == limits::runs)
      refuse(file, "has more than the limit of {} rows", limits::runs);
    read_row(table, roles, cells, axis);
  }
  if (axis.cells.empty()) refuse(file, "has a header, but no rows");
  return axis;
}

}  // namespace compacton
