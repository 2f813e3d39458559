#include "host/cases/measure_keys.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "host/cases/definitions.hpp"
#include "host/cases/field_names.hpp"
#include "host/cases/keys.hpp"
#include "host/diagnostics/run_columns.hpp"
#include "host/input/refuse.hpp"

namespace compacton {

namespace {

/// The first field has u_min and u_max whatever its name, so a later one that is called u yields.
Parameters extremes_of(const NamedField& field) {
  const std::string stem = field.name == "u" ? "field_u" : field.name;
  const std::string values = field.is_complex ? "abs(" + field.name + ")" : field.name;
  return {{stem + "_min", "min(" + values + ")"}, {stem + "_max", "max(" + values + ")"}};
}

/// A sweep over equations may have runs without that field.
bool is_extreme_of_absent_field(const Parameter& measure, const Fields& fields) {
  if (!measure.key.ends_with("_min") && !measure.key.ends_with("_max")) return false;
  const std::string stem = measure.key.substr(0, measure.key.size() - 4);
  const std::string name = stem == "field_u" ? "u" : stem;
  const NamedField* own = fields.find(name);
  const auto is_among = [&](bool is_complex) {
    return std::ranges::count(extremes_of({name, 0, is_complex}), measure) > 0;
  };
  return own == nullptr ? is_among(false) || is_among(true) : own->is_complex && is_among(false);
}

PlaceOf places_in(const Case* source) {
  std::map<std::string_view, std::string> places;
  if (source != nullptr) {
    for (const Setting& setting : source->settings()) places[setting.key] = setting.place;
  }
  return [places = std::move(places)](std::string_view key) {
    return places.contains(key) ? places.at(key) : "the case";
  };
}

}  // namespace

void add_extremes_of_later_fields(const Fields& fields, const std::vector<std::string>& labels,
                                  Parameters& measures) {
  for (const NamedField& field : std::span(fields.named).subspan(1)) {
    for (Parameter& extreme : extremes_of(field)) {
      if (find_value(measures, extreme.key) == nullptr && !find_run_column(extreme.key) &&
          std::ranges::count(labels, extreme.key) == 0)
        measures.push_back(std::move(extreme));
    }
  }
}

/// A measurement may use definitions, numeric keys and other measurements.
Measures measures_of(const Parameters& texts, const RunSpec& run, const Case* source) {
  if (texts.empty()) return {};
  const Fields fields = fields_of(run.parameters, run.model);
  const PlaceOf place_of = places_in(source);
  language::TableOfNames names = names_of(run.parameters, place_of);
  std::vector<Measures::Text> own;
  for (const auto& [name, text] : texts) {
    const std::string key = std::string(measure_prefix) + name;
    const bool is_empty = is_extreme_of_absent_field({name, text}, fields) &&
                          !names.meaning_of(name.substr(0, name.size() - 4));
    own.push_back({is_empty ? "0/0" : to_text(text), place_of(key) + ": " + key});
    names.meanings.try_emplace(name, language::Names::Meaning{text, own.back().place});
  }
  return {own, names, fields};
}

Summaries summaries_of(const OutputSettings& output, const Parameters& run, const Case* source) {
  const PlaceOf place_of = places_in(source);
  language::TableOfNames names = names_of(run, place_of);
  std::vector<Measures::Text> own;
  for (const auto& [name, text] : output.summaries) {
    const std::string key = std::string(summary_prefix) + name;
    own.push_back({to_text(text), place_of(key) + ": " + key});
    names.meanings.try_emplace(
        name, language::Names::Meaning{with_plain_names(to_text(text)), own.back().place});
  }
  return {own, names, series_columns_with(output.measure_names())};
}

void check_measure_names(const Case& source, const std::vector<std::string>& taken) {
  std::set<std::string> seen;
  for (const Setting& setting : source.settings()) {
    if (!setting.key.starts_with(measure_prefix) && !setting.key.starts_with(summary_prefix))
      continue;
    const std::string name = setting.key.substr(setting.key.find('.') + 1);
    if (std::ranges::count(taken, name) + std::ranges::count(series_columns, name) > 0 ||
        find_run_column(name) || name == "run_id" || name == "u" || name == "x" ||
        !seen.insert(name).second) {
      refuse(setting.place,
             "{}: the results already have a column {}. Choose another name, such as my_{}.",
             setting.key, name, name);
    }
  }
}

}  // namespace compacton
