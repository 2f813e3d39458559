#include "host/cases/run_space.hpp"

#include <algorithm>

#include "host/cases/keys.hpp"
#include "host/cases/references.hpp"
#include "host/cases/run_table.hpp"
#include "host/input/limits.hpp"
#include "host/input/refuse.hpp"
#include "host/input/text_file.hpp"
#include "host/input/words.hpp"

namespace compacton {
namespace {

const Setting* setting_for(const Case& source, std::string_view key) {
  for (const Setting& setting : source.settings()) {
    if (setting.key == key) return &setting;
  }
  return nullptr;
}

/// Beside the case. A name that was typed as an override may also be in the working folder.
std::filesystem::path locate(const Case& source, std::string_view key, std::string name,
                             const std::string& place) {
  std::replace(name.begin(), name.end(), '\\', '/');
  std::filesystem::path beside = source.directory() / name;
  std::error_code unknown;
  if (std::filesystem::exists(beside, unknown)) return beside;
  const Setting* setting = setting_for(source, key);
  if (setting != nullptr && setting->is_override && std::filesystem::exists(name, unknown))
    return name;
  refuse(place, "{}: there is no file \"{}\". File names are relative to the case file.", key,
         beside.string());
}

Axis axis_of(const Setting& setting) {
  if (setting.values.empty()) refuse(setting.place, "{} is an empty list", setting.key);
  Axis axis{{setting.key}, {}, {setting.place}, {}, {}, setting.is_drawn};
  for (const Value& value : setting.values) {
    axis.cells.emplace_back(checked_value(setting.key, value, setting.place));
  }
  return axis;
}

void add_column(const Axis& column, Axis& axis) {
  std::vector<std::optional<Value>> cells;
  for (std::size_t row = 0; row < axis.rows(); ++row) {
    for (std::size_t key = 0; key < axis.keys.size(); ++key) cells.push_back(axis.cell(row, key));
    cells.push_back(column.cells[row]);
  }
  axis.cells = std::move(cells);
  axis.keys.push_back(column.keys[0]);
}

std::vector<Axis> with_draws_joined(std::vector<Axis> axes) {
  std::vector<Axis> joint;
  for (Axis& axis : axes) {
    const auto partner = std::ranges::find_if(joint, [&](const Axis& earlier) {
      return earlier.is_drawn && axis.is_drawn && earlier.rows() == axis.rows();
    });
    if (partner != joint.end()) {
      add_column(axis, *partner);
    } else {
      joint.push_back(std::move(axis));
    }
  }
  return joint;
}

}  // namespace

RunSpace::RunSpace(const Case& source) : origin_(source.name()) {
  std::optional<std::size_t> table_position;
  for (const Setting& setting : source.settings()) {
    if (!setting.is_override) origin_ = setting.place.substr(0, setting.place.rfind(':'));
    if (setting.key == "table") table_position = axes_.size();
    if (is_run_key(setting.key)) axes_.push_back(axis_of(setting));
  }
  if (table_position) {
    add_table(source, *setting_for(source, "table"), *table_position);
  } else if (const Setting* labels = setting_for(source, "labels")) {
    refuse(labels->place, "labels are columns of a run table, but the case has no table");
  }
  axes_ = with_draws_joined(std::move(axes_));

  double combinations = 1;
  for (const Axis& axis : axes_) combinations *= static_cast<double>(axis.rows());
  if (combinations > limits::runs) {
    refuse(origin_, "{} make {:.0f} runs, more than the limit of {}", joined(swept_keys(), " x "),
           combinations, limits::runs);
  }
  size_ = static_cast<std::size_t>(combinations);
  load_profiles(source);
}

/// An override beats a column, which beats one value in the file. That value fills empty cells.
void RunSpace::add_table(const Case& source, const Setting& table, std::size_t position) {
  if (table.values.size() != 1) refuse(table.place, "table takes one file name");
  std::vector<std::string> labels;
  if (const Setting* setting = setting_for(source, "labels")) {
    for (const Value& label : setting->values) labels.push_back(to_text(label));
  }
  const std::filesystem::path file = locate(source, "table", to_text(table.values[0]), table.place);
  Axis rows = parse_run_table(read_bytes(file, limits::table_bytes), file, labels);

  for (std::size_t column = 0; column < rows.keys.size(); ++column) {
    for (std::size_t i = axes_.size(); i-- > 0;) {
      const std::string key = axes_[i].keys[0];
      if (key != rows.keys[column] && key != rival_key(rows.keys[column])) continue;
      if (setting_for(source, key)->is_override) {
        for (std::size_t row = 0; row < rows.rows(); ++row) {
          rows.cells[row * rows.keys.size() + column].reset();
        }
        continue;
      }
      if (axes_[i].rows() > 1) {
        refuse(axes_[i].place(0), "{} is a list here, and also set by {}. Keep one.", key,
               file.string());
      }
      table_fallbacks_.push_back({key, *axes_[i].cells[0]});
      axes_.erase(axes_.begin() + static_cast<std::ptrdiff_t>(i));
      position -= i < position ? 1 : 0;
    }
  }
  axes_.insert(axes_.begin() + static_cast<std::ptrdiff_t>(position), std::move(rows));
}

void RunSpace::load_profiles(const Case& source) {
  const auto load = [&](const std::string& key, const Value& value, const std::string& place) {
    if (!split_part_key(key) || !key.ends_with(".path")) return;
    const std::string name = to_text(value);
    if (profiles_.contains(name)) return;
    // An array of one field is called <array NAME>.
    const std::string own = name.starts_with("<array ") ? name.substr(6, name.size() - 7) : "";
    profiles_[name] =
        source.arrays().contains(name)
            ? std::make_shared<ProfileSource>(source.arrays().at(name), "the initial array" + own)
            : std::make_shared<ProfileSource>(locate(source, key, name, place));
  };
  for (const auto& [key, value] : table_fallbacks_) load(key, value, origin_);
  for (const Axis& axis : axes_) {
    for (std::size_t i = 0; i < axis.cells.size(); ++i) {
      const std::size_t width = axis.keys.size();
      if (axis.cells[i]) load(axis.keys[i % width], *axis.cells[i], axis.place(i / width));
    }
  }
}

std::vector<std::size_t> RunSpace::rows_of(std::size_t combination) const {
  std::vector<std::size_t> rows(axes_.size());
  for (std::size_t i = axes_.size(); i-- > 0; combination /= axes_[i].rows()) {
    rows[i] = combination % axes_[i].rows();
  }
  return rows;
}

Parameters RunSpace::given(std::size_t combination) const {
  const std::vector<std::size_t> rows = rows_of(combination);
  Parameters given;
  for (std::size_t i = 0; i < axes_.size(); ++i) {
    for (std::size_t key = 0; key < axes_[i].keys.size(); ++key) {
      const std::optional<Value>& cell = axes_[i].cell(rows[i], key);
      if (cell) given.push_back({axes_[i].keys[key], *cell});
    }
  }
  for (const Parameter& fallback : table_fallbacks_) {
    if (find_value(given, fallback.key) == nullptr &&
        find_value(given, rival_key(fallback.key)) == nullptr) {
      given.push_back(fallback);
    }
  }
  return given;
}

Parameters RunSpace::numbers(std::size_t combination) const {
  return follow_references(given(combination),
                           [&](std::string_view key) { return place(combination, key); });
}

RunSpec RunSpace::run(std::size_t combination, const Parameters& changes) const {
  Parameters values = given(combination);
  for (Parameter& value : values) {
    if (const Value* changed = find_value(changes, value.key)) value.value = *changed;
  }
  return resolve_run(values, profiles_,
                     [&](std::string_view key) { return place(combination, key); });
}

std::string RunSpace::place(std::size_t combination, std::string_view key) const {
  const std::vector<std::size_t> rows = rows_of(combination);
  std::string found = origin_;
  for (std::size_t i = 0; i < axes_.size(); ++i) {
    const std::vector<std::string>& keys = axes_[i].keys;
    const std::size_t column = std::find(keys.begin(), keys.end(), key) - keys.begin();
    if (column == keys.size()) continue;
    found = axes_[i].place(rows[i]);
    if (axes_[i].cell(rows[i], column)) break;
  }
  return found;
}

std::vector<std::string> RunSpace::labels(std::size_t combination) const {
  for (std::size_t i = 0; i < axes_.size(); ++i) {
    if (!axes_[i].label_names.empty()) return axes_[i].labels[rows_of(combination)[i]];
  }
  return {};
}

std::vector<std::string> RunSpace::label_names() const {
  for (const Axis& axis : axes_) {
    if (!axis.label_names.empty()) return axis.label_names;
  }
  return {};
}

std::vector<std::string> RunSpace::swept_keys() const {
  std::vector<std::string> swept;
  for (const Axis& axis : axes_) {
    for (std::size_t key = 0; key < axis.keys.size(); ++key) {
      std::size_t row = 1;
      while (row < axis.rows() && axis.cell(row, key) == axis.cell(0, key)) ++row;
      if (row < axis.rows()) swept.push_back(axis.keys[key]);
    }
  }
  return swept;
}

}  // namespace compacton
