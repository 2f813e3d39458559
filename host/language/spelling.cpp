#include "host/language/spelling.hpp"

#include <vector>

#include "host/input/words.hpp"

namespace compacton::language {

std::string with_plain_operators(std::string_view text) {
  std::string spelled(trimmed(text));
  const std::vector<std::pair<std::string_view, std::string_view>> spellings{
      {"**", "^"},      {".^", "^"},      {".*", "*"},      {"./", "/"},      {"\u2212", "-"},
      {"\u03c0", "pi"}, {"~=", "!="},     {"\u2264", "<="}, {"\u2265", ">="}, {".and.", "&"},
      {".or.", "||"},   {"\u2013", "-"},  {"\u00b7", "*"},  {"\u22c5", "*"},  {"\u00d7", "*"},
      {"\u00b2", "^2"}, {"\u00b3", "^3"}, {"\u00a0", " "}};
  for (const auto& [theirs, ours] : spellings) {
    for (std::size_t at = 0; (at = spelled.find(theirs, at)) != std::string::npos; ++at) {
      spelled.replace(at, theirs.size(), ours);
    }
  }
  // LaTeX's u_{xx}.
  for (std::size_t at = 0; (at = spelled.find("_{", at)) != std::string::npos; ++at) {
    const std::size_t end = spelled.find('}', at);
    if (end != std::string::npos) spelled.erase(end, 1).erase(at + 1, 1);
  }
  return spelled;
}

}  // namespace compacton::language
