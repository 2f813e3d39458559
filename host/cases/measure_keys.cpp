#include "host/cases/measure_keys.hpp"

#include <algorithm>

#include "host/cases/definitions.hpp"
#include "host/cases/keys.hpp"
#include "host/diagnostics/run_columns.hpp"
#include "host/input/refuse.hpp"

namespace compacton {
namespace {

/// A measurement may use definitions, numeric keys and other measurements.
class MeasureNames final : public algebra::Names {
 public:
  MeasureNames(const Parameters& texts, const Parameters& run, const Case* source)
      : texts_(&texts), run_(&run), source_(source) {}

  std::string place_of(const std::string& key) const {
    if (source_ == nullptr) return key;
    const auto setting = std::ranges::find(source_->settings(), key, &Setting::key);
    return setting != source_->settings().end() ? setting->place + ": " + key : key;
  }

  std::optional<Meaning> meaning_of(const std::string& name) override {
    if (const Value* defined = definition_in(*run_, name))
      return Meaning{*defined, place_of(std::string(definition_prefix) + name)};
    const Value* value = is_run_key(name) ? value_in_run(*run_, name) : nullptr;
    if (value != nullptr && (defined_name(name) || std::holds_alternative<double>(*value)))
      return Meaning{*value, place_of(name)};
    const Value* text = find_value(*texts_, name);
    if (text == nullptr) return std::nullopt;
    return Meaning{*text, place_of(std::string(measure_prefix) + name)};
  }

  std::vector<std::string> all() override {
    std::vector<std::string> names{"u", "x", "t", "pi"};
    for (const Parameters* known : {texts_, run_}) {
      for (const Parameter& one : *known) names.push_back(defined_name(one.key).value_or(one.key));
    }
    return names;
  }

 private:
  const Parameters *texts_, *run_;
  const Case* source_;
};

}  // namespace

Measures measures_of(const Parameters& texts, const Parameters& run, const Case* source) {
  MeasureNames names(texts, run, source);
  Measures measures;
  for (const auto& [name, text] : texts)
    measures.add(to_text(text), names.place_of(std::string(measure_prefix) + name), names);
  return measures;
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
