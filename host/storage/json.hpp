// The project's own types as JSON.
#pragma once

#include <nlohmann/json.hpp>

#include "compacton/result.hpp"
#include "host/cases/output_settings.hpp"

namespace compacton {

using Json = nlohmann::json;

inline Json value_to_json(const Value& value) {
  return std::visit([](const auto& held) { return Json(held); }, value);
}

inline Value value_from_json(const Json& json) {
  return json.is_string() ? Value(json.get<std::string>()) : Value(json.get<double>());
}

/// JSON writes NaN as null.
inline double number_from_json(const Json& json) {
  return json.is_null() ? not_applicable : json.get<double>();
}

/// Throws for any other number. The library's own conversion is undefined for a large one.
template <class Whole = std::int64_t>
Whole whole_from_json(const Json& json) {
  if (json.is_number_unsigned()) return static_cast<Whole>(json.get<std::uint64_t>());
  return static_cast<Whole>(json.get_ref<const Json::number_integer_t&>());
}

/// A file name need not be UTF-8, and must not cost a result.
inline std::string json_text(const Json& json, int indent = -1) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

inline void to_json(Json& json, const Parameter& parameter) {
  json = Json::array({parameter.key, value_to_json(parameter.value)});
}

inline void from_json(const Json& json, Parameter& parameter) {
  parameter = {json.at(0).get<std::string>(), value_from_json(json.at(1))};
}

inline void to_json(Json& json, const OutputSettings& output) {
  json = {{"every", output.every},       {"snapshots", output.snapshots},
          {"fields", output.fields},     {"peak_floor", output.peak_floor},
          {"measures", output.measures}, {"spectra", output.spectra}};
  if (!output.summaries.empty()) json["summaries"] = output.summaries;
  if (output.is_for_summary_bars) json["has_uneven_samples"] = true;
}

/// Formats 1 and 2 have only the first four.
inline void from_json(const Json& json, OutputSettings& output) {
  json.at("every").get_to(output.every);
  json.at("snapshots").get_to(output.snapshots);
  json.at("fields").get_to(output.fields);
  json.at("peak_floor").get_to(output.peak_floor);
  output.measures = json.value("measures", Parameters());
  output.spectra = json.value("spectra", std::vector<double>());
  output.summaries = json.value("summaries", Parameters());
  output.is_for_summary_bars = json.value("has_uneven_samples", false);
}

}  // namespace compacton
