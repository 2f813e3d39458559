#include "host/input/row_reader.hpp"

#include <algorithm>

#include "host/input/words.hpp"

namespace compacton {

void RowReader::skip_blanks() {
  while (rest_.starts_with(' ') || (rest_.starts_with('\t') && delimiter_ != '\t')) {
    rest_.remove_prefix(1);
  }
}

std::string RowReader::read_cell() {
  std::string cell;
  for (bool quoted = rest_.starts_with('"'); quoted;) {
    const std::size_t close = std::min(rest_.find('"', 1), rest_.size());
    cell += rest_.substr(1, close - 1);
    unclosed_quote_ = close == rest_.size();
    rest_.remove_prefix(std::min(close + 1, rest_.size()));
    quoted = rest_.starts_with('"');
    if (quoted) cell += '"';
  }
  lines_passed_ += std::count(cell.begin(), cell.end(), '\n');
  const auto* end = std::find_if(rest_.begin(), rest_.end(), [this](char letter) {
    return letter == '\n' || letter == delimiter_ || (delimiter_ == ' ' && letter == '\t');
  });
  cell.append(rest_.begin(), end);
  rest_.remove_prefix(end - rest_.begin());
  const auto is_plain = [](unsigned char byte) { return byte > ' ' && byte < 0x80; };
  if (cell.empty() || (is_plain(cell.front()) && is_plain(cell.back()))) return cell;
  return std::string(trimmed(cell));
}

bool RowReader::next(std::vector<std::string>& cells) {
  while (!rest_.empty()) {
    cells.clear();
    line_ = lines_passed_ + 1;
    for (bool more = true; more;) {
      skip_blanks();
      cells.push_back(read_cell());
      more = !rest_.empty() && rest_[0] != '\n';
      if (!rest_.empty()) rest_.remove_prefix(1);
    }
    ++lines_passed_;
    if (unclosed_quote_ || std::any_of(cells.begin(), cells.end(),
                                       [](const std::string& cell) { return !cell.empty(); })) {
      return true;
    }
  }
  return false;
}

}  // namespace compacton
