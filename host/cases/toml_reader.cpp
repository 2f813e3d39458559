#include "host/cases/toml_reader.hpp"

#include <toml++/toml.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "host/cases/toml_hints.hpp"
#include "host/input/formula.hpp"
#include "host/input/limits.hpp"
#include "host/input/number.hpp"
#include "host/input/refuse.hpp"
#include "host/input/text_file.hpp"
#include "host/input/words.hpp"

namespace compacton {
namespace {

Value scalar_of(const toml::node& node, const std::string& place) {
  if (const auto* number = node.as_floating_point()) return number->get();
  if (const auto* number = node.as_integer()) return static_cast<double>(number->get());
  if (const auto* flag = node.as_boolean()) return flag->get() ? "true" : "false";
  const auto* text = node.as_string();
  if (text == nullptr) refuse(place, "must be a number, text in quotes, a flat list or a range");
  if (text->get().find(unreadable_letter) != std::string::npos) {
    refuse(place, "holds a letter that is not UTF-8. Save the file as UTF-8.");
  }
  return text->get();
}

bool is_range(const toml::table& table) {
  return std::any_of(table.begin(), table.end(), [](const auto& entry) {
    const std::string key = lower_case(entry.first.str());
    return !entry.second.is_table() && (key == "from" || key == "to");
  });
}

struct Range {
  std::map<std::string, double> numbers;
  bool logarithmic = false;
};

Range range_of(const toml::table& table, const std::string& place) {
  const std::vector<std::string> keys{"from", "to", "count", "step", "spacing"};
  Range range;
  for (const auto& [typed, node] : table) {
    const std::string key = lower_case(typed.str());
    if (std::find(keys.begin(), keys.end(), key) == keys.end()) {
      refuse(place, "a range has no key {}. {}", shown(key), suggestion(key, keys));
    }
    const std::string text = lower_case(to_text(scalar_of(node, place)));
    if (key != "spacing") {
      range.numbers[key] = evaluate_number(text, place);
    } else if (text == "log" || text == "linear") {
      range.logarithmic = text == "log";
    } else {
      refuse(place, "unknown spacing {}. {}", shown(text), suggestion(text, {"linear", "log"}));
    }
  }
  if (!range.numbers.contains("from") || !range.numbers.contains("to") ||
      range.numbers.size() != 3) {
    refuse(place, "a range needs from, to, and either count or step");
  }
  return range;
}

void add_range(const toml::table& table, const std::string& place, std::vector<Value>& values) {
  const auto [numbers, logarithmic] = range_of(table, place);
  const double from = numbers.at("from");
  double to = numbers.at("to");
  double count = 0;
  if (numbers.contains("step")) {
    if (logarithmic) refuse(place, "a range with log spacing needs a count, not a step");
    count = std::floor((to - from) / numbers.at("step") + 1e-9) + 1;
    if (!(count >= 1) || std::isinf(count))
      refuse(place, "the step does not lead from {} to {}", from, to);
    to = from + (count - 1) * numbers.at("step");
  } else {
    count = numbers.at("count");
    if (count != std::round(count) || count < (from == to ? 1 : 2)) {
      refuse(place, "count must be a whole number of at least 2, not {}", count);
    }
  }
  if (count + static_cast<double>(values.size()) > limits::runs) {
    refuse(place, "{:g} values are more than the limit of {}", count, limits::runs);
  }
  if (logarithmic && !(from * to > 0)) {
    refuse(place, "a range with log spacing cannot reach or cross zero");
  }
  for (std::int64_t i = 0; i < std::llround(count); ++i) {
    const double share = static_cast<double>(i) / std::max(1.0, count - 1);
    const double value =
        logarithmic ? from * std::pow(to / from, share) : std::lerp(from, to, share);
    const bool crosses_zero = !logarithmic && std::abs(value) < 1e-14 * std::abs(from);
    values.emplace_back(crosses_zero ? 0.0 : round_to_digits(value, 12));
  }
}

void add_values(const toml::node& node, const std::string& place, std::vector<Value>& values) {
  const auto* table = node.as_table();
  if (table != nullptr && is_range(*table)) return add_range(*table, place, values);
  values.push_back(scalar_of(node, place));
}

class Flattener {
 public:
  explicit Flattener(const std::string& file) : file_(&file) {}

  void add(const toml::table& table, const std::string& prefix) {
    for (const auto& [name, node] : table) {
      const std::string key = prefix + std::string(trimmed(name.str()));
      const auto* inner = node.as_table();
      if (inner != nullptr && !is_range(*inner)) {
        add(*inner, key + ".");
      } else {
        add_setting(key, node);
      }
    }
  }

  std::vector<Setting> in_file_order() {
    std::vector<Setting> settings;
    for (auto& [position, setting] : found_) settings.push_back(std::move(setting));
    return settings;
  }

 private:
  void add_setting(const std::string& key, const toml::node& node) {
    const toml::source_position start = node.source().begin;
    Setting setting{key, {}, fmt::format("{}:{}", *file_, start.line)};
    const std::string place = setting.place + ": " + key;
    if (lower_case(key) == "initial" && node.is_array_of_tables()) {
      refuse(place, "give each part a name, as in [initial.fast], in place of [[initial]]");
    }
    if (const auto* list = node.as_array()) {
      for (const toml::node& element : *list) add_values(element, place, setting.values);
    } else {
      add_values(node, place, setting.values);
    }
    values_ += setting.values.size();
    if (found_.size() >= limits::keys || values_ > 2 * limits::runs) {
      refuse(place, "the case has over {} keys or {} values", limits::keys, 2 * limits::runs);
    }
    found_.emplace(std::pair(start.line, start.column), std::move(setting));
  }

  const std::string* file_;
  std::size_t values_ = 0;
  std::multimap<std::pair<std::uint32_t, std::uint32_t>, Setting> found_;
};

}  // namespace

std::vector<Setting> read_toml(std::string_view text, const std::string& file) {
  screen_toml(text, file);
  try {
    Flattener flattener(file);
    flattener.add(toml::parse(text), "");
    return flattener.in_file_order();
  } catch (const toml::parse_error& error) {
    const std::size_t line = error.source().begin.line;
    refuse(fmt::format("{}:{}", file, line), "{}",
           explain_toml_error(text, line, error.description()));
  }
}

}  // namespace compacton
