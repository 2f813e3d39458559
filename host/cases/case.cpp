#include "compacton/case.hpp"

#include <algorithm>

#include "host/cases/keys.hpp"
#include "host/cases/toml_reader.hpp"
#include "host/input/limits.hpp"
#include "host/input/refuse.hpp"
#include "host/input/text_file.hpp"
#include "host/input/words.hpp"

namespace compacton {
namespace {

/// Commas inside brackets belong to a formula, or to a scheme such as (6,4,4).
std::vector<Value> split_list(std::string_view text, std::string_view place) {
  std::vector<Value> values;
  int depth = 0;
  std::size_t start = 0;
  for (std::size_t i = 0; i <= text.size(); ++i) {
    const char letter = i < text.size() ? text[i] : ',';
    depth += static_cast<int>(letter == '(') - static_cast<int>(letter == ')');
    if (letter != ',' || (depth > 0 && i < text.size())) continue;
    std::string_view piece = trimmed(text.substr(start, i - start));
    if (piece.size() > 1 && (piece[0] == '"' || piece[0] == '\'') && piece.back() == piece[0]) {
      piece = piece.substr(1, piece.size() - 2);
    }
    if (piece.empty()) refuse(place, "a value is missing");
    if (start > 0 && piece.size() > 1 && piece[0] == '0' && piece[1] >= '0' && piece[1] <= '9') {
      refuse(place, "a comma separates the values of a sweep. Write decimals with a point.");
    }
    values.emplace_back(std::string(piece));
    start = i + 1;
  }
  return values;
}

}  // namespace

Case::Case(std::string name) : name_(std::move(name)) {}

Case Case::from_file(const std::filesystem::path& file) {
  return from_toml(read_bytes(file, limits::case_bytes), file);
}

Case Case::from_toml(std::string_view text, const std::filesystem::path& file) {
  Case read(decode_text(file.stem().string(), file.string()));
  read.directory_ = file.parent_path();
  std::map<std::string, std::string> first_places;
  for (Setting& setting : read_toml(decode_text(text, file.string()), file)) {
    setting.key = canonical_key(setting.key, setting.place);
    const auto [first, is_new] = first_places.emplace(setting.key, setting.place);
    if (!is_new) refuse(setting.place, "{} is already set at {}", setting.key, first->second);
    read.settings_.push_back(std::move(setting));
  }
  return read;
}

Case& Case::set(std::string_view key, Value value) {
  return sweep(key, {std::move(value)});
}

Case& Case::sweep(std::string_view key, std::vector<Value> values) {
  return replace({std::string(key), std::move(values), "override"});
}

Case& Case::apply(std::string_view assignment) {
  const std::string place = "override " + shown(assignment);
  const std::size_t equals = assignment.find('=');
  if (equals == std::string_view::npos) refuse(place, "write KEY=VALUE, without spaces around =");
  if (decode_text(assignment, place).find(unreadable_letter) != std::string::npos) {
    refuse(place, "holds a letter that is not UTF-8");
  }
  const std::string key(trimmed(assignment.substr(0, equals)));
  std::string_view text = trimmed(assignment.substr(equals + 1));

  if (text.find('{') < 2) {
    const std::string known = canonical_key(key, place);
    const std::vector<Setting> range = read_toml(fmt::format("{} = {}", known, text), place);
    if (range.size() != 1 || range[0].key != known) {
      refuse(place, "a range needs from, to, and either count or step");
    }
    return replace({key, range[0].values, place, true, range[0].is_drawn});
  }
  if (text == "[]") return replace({key, {}, place});
  if (text.starts_with('[') && text.ends_with(']')) text = text.substr(1, text.size() - 2);
  return replace({key, split_list(text, place), place});
}

Case& Case::start_from(Samples samples) {
  std::erase_if(settings_, [](const Setting& other) { return other.key.starts_with("initial."); });
  arrays_ = {{"<array>", std::move(samples)}};
  return set("initial.array.shape", "file").set("initial.array.path", "<array>");
}

Case& Case::start_fields_from(std::map<std::string, Samples> fields) {
  std::erase_if(settings_, [](const Setting& other) { return other.key.starts_with("initial."); });
  arrays_.clear();
  for (auto& field : fields) {
    const std::string path = "<array " + field.first + ">";
    arrays_[path] = std::move(field.second);
    const std::string table = fmt::format("initial.array{}.", arrays_.size());
    set(table + "shape", "file").set(table + "path", path).set(table + "field", field.first);
  }
  return *this;
}

Case& Case::replace(Setting setting) {
  setting.key = canonical_key(setting.key, setting.place);
  setting.is_override = true;
  const std::string_view rival = rival_key(setting.key);
  // The key keeps its position, and so the order of the sweep.
  const auto is_replaced = [&](const Setting& other) {
    return other.key == setting.key || other.key == rival;
  };
  const auto position =
      std::find_if(settings_.begin(), settings_.end(), is_replaced) - settings_.begin();
  std::erase_if(settings_, is_replaced);
  settings_.insert(settings_.begin() + position, std::move(setting));
  return *this;
}

}  // namespace compacton
