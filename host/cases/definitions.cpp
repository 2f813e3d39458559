#include "host/cases/definitions.hpp"

#include <algorithm>

#include "host/input/formula_spelling.hpp"
#include "host/input/limits.hpp"
#include "host/input/refuse.hpp"
#include "host/input/words.hpp"

namespace compacton {
namespace {

std::string written_out_within(const std::string& text, const Parameters& parameters,
                               std::string_view place, std::vector<std::string>& open) {
  std::size_t size = 0;
  return with_words_replaced(text, [&](const std::string& word) {
    const Value* value = definition_in(parameters, word);
    if (value == nullptr || std::holds_alternative<double>(*value)) return word;
    if (std::count(open.begin(), open.end(), word) > 0 || open.size() > limits::nesting)
      refuse(place, "definitions refer to each other without end: {} -> {}", joined(open, " -> "),
             word);
    open.push_back(word);
    std::string inner = "(" + written_out_within(to_text(*value), parameters, place, open) + ")";
    open.pop_back();
    size += inner.size();
    if (size > limits::formula_length)
      refuse(place, "is longer than {} characters once its definitions are written out",
             limits::formula_length);
    return inner;
  });
}

}  // namespace

std::optional<std::string> defined_name(std::string_view key) {
  if (!key.starts_with(definition_prefix)) return std::nullopt;
  return std::string(key.substr(definition_prefix.size()));
}

const Value* definition_in(const Parameters& parameters, const std::string& name) {
  return find_value(parameters, std::string(definition_prefix) + name);
}

std::string written_out(const std::string& text, const Parameters& parameters,
                        std::string_view place) {
  std::vector<std::string> open;
  return written_out_within(text, parameters, place, open);
}

bool is_named_in(const Parameters& parameters, std::string_view name) {
  return std::any_of(parameters.begin(), parameters.end(), [&](const Parameter& parameter) {
    const auto* text = std::get_if<std::string>(&parameter.value);
    if (text == nullptr || text->find(name) == std::string::npos) return false;
    const std::vector<std::string> words = words_in(*text);
    return std::any_of(words.begin(), words.end(), [&](const std::string& word) {
      return word == name || word.starts_with(std::string(name) + "_x") ||
             defined_name(word) == name;
    });
  });
}

}  // namespace compacton
