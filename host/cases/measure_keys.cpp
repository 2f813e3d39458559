#include "host/cases/measure_keys.hpp"

#include <algorithm>
#include <map>

#include "host/cases/definitions.hpp"
#include "host/cases/keys.hpp"
#include "host/diagnostics/run_columns.hpp"
#include "host/input/refuse.hpp"

namespace compacton {

/// A measurement may use definitions, numeric keys and other measurements.
Measures measures_of(const Parameters& texts, const Parameters& run, const Case* source) {
  if (texts.empty()) return {};
  std::map<std::string_view, std::string> places;
  if (source != nullptr) {
    for (const Setting& setting : source->settings()) places[setting.key] = setting.place;
  }
  const PlaceOf place_of = [&](std::string_view key) {
    return places.contains(key) ? places.at(key) : "the case";
  };
  language::TableOfNames names = names_of(run, place_of);
  std::vector<Measures::Text> own;
  for (const auto& [name, text] : texts) {
    const std::string key = std::string(measure_prefix) + name;
    own.push_back({to_text(text), place_of(key) + ": " + key});
    names.meanings.try_emplace(name, language::Names::Meaning{text, own.back().place});
  }
  return {own, names, {field_of(run), "u"}};
}

void check_measure_names(const Case& source, const std::vector<std::string>& taken) {
  for (const Setting& setting : source.settings()) {
    if (!setting.key.starts_with(measure_prefix)) continue;
    const std::string name = setting.key.substr(measure_prefix.size());
    if (std::ranges::count(taken, name) + std::ranges::count(series_columns, name) > 0 ||
        find_run_column(name) || name == "run_id" || name == "u" || name == "x") {
      refuse(setting.place,
             "{}: the results already have a column {}. Choose another name, such as my_{}.",
             setting.key, name, name);
    }
  }
}

}  // namespace compacton
