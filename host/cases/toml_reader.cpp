#include "host/cases/toml_reader.hpp"

#include <toml++/toml.h>

#include <algorithm>
#include <map>

#include "host/cases/range.hpp"
#include "host/cases/toml_hints.hpp"
#include "host/input/limits.hpp"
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

void add_values(const toml::node& node, const std::string& place, Setting& setting) {
  const auto* table = node.as_table();
  if (table == nullptr || !is_range(*table))
    return setting.values.push_back(scalar_of(node, place));
  std::map<std::string, std::string> entries;
  for (const auto& [key, entry] : *table)
    entries[lower_case(key.str())] = lower_case(to_text(scalar_of(entry, place)));
  add_range(entries, place, setting);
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
      for (const toml::node& element : *list) add_values(element, place, setting);
    } else {
      add_values(node, place, setting);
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
