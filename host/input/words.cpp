#include "host/input/words.hpp"

#include <algorithm>
#include <numeric>

namespace compacton {
namespace {

constexpr std::size_t longest_shown = 60;

/// Edits between two words. A swap of neighbours counts as one.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> older(b.size() + 1);
  std::vector<std::size_t> previous(b.size() + 1);
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    older.swap(previous);
    previous.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min(std::min(previous[j], row[j - 1]) + 1,
                        previous[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  for (std::size_t before = text.size() + 1; text.size() < before;) {
    before = text.size();
    for (const std::string_view blank : {" ", "\t", "\n", "\r", "\u00a0", "\u202f", "\ufeff"}) {
      if (text.starts_with(blank)) text.remove_prefix(blank.size());
      if (text.ends_with(blank)) text.remove_suffix(blank.size());
    }
  }
  return text;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lower;
}

std::string joined(const std::vector<std::string>& words, std::string_view separator) {
  std::string text;
  for (const std::string& word : words) {
    if (&word != words.data()) text += separator;
    text += word;
  }
  return text;
}

std::string shown(std::string_view text) {
  std::size_t end = std::min(text.size(), longest_shown);
  const auto continues_a_letter = [](unsigned char byte) { return (byte & 0xc0U) == 0x80U; };
  while (end > 0 && end < text.size() && continues_a_letter(text[end])) --end;
  std::string visible(text.substr(0, end));
  std::replace_if(
      visible.begin(), visible.end(), [](unsigned char byte) { return byte < ' '; }, ' ');
  return "\"" + visible + (end < text.size() ? "...\"" : "\"");
}

std::string suggestion(std::string_view word, const std::vector<std::string>& choices) {
  const std::string typed = lower_case(word.substr(0, longest_shown));
  const std::string* nearest = nullptr;
  std::size_t best = 1 + (typed.size() + 1) / 3;
  for (const std::string& choice : choices) {
    const std::size_t distance = choice.ends_with("." + typed) ? 0 : edit_distance(typed, choice);
    if (distance < best) {
      best = distance;
      nearest = &choice;
    }
  }
  std::string all = "The choices are " + joined(choices) + ".";
  if (nearest == nullptr) return all;
  return "Did you mean \"" + *nearest + "\"?" + (choices.size() <= 10 ? " " + all : "");
}

}  // namespace compacton
