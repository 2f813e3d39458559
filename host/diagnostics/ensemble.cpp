#include "host/diagnostics/ensemble.hpp"

#include <fcntl.h>

#include <algorithm>
#include <cmath>

namespace compacton {

Ensemble::Ensemble(const std::filesystem::path& scratch, std::size_t width)
    : file_(scratch, O_RDWR | O_CREAT | O_TRUNC), width_(width), is_filled_(width) {
  std::filesystem::remove(scratch);
}

void Ensemble::add(const NumberTable& series, const std::vector<double>& times) {
  const std::size_t first = runs_.empty() ? 0 : runs_.back().end;
  runs_.push_back({first, first + series.rows()});
  file_.write(first * width_ * sizeof(double), {reinterpret_cast<const char*>(series.cells.data()),
                                                series.cells.size() * sizeof(double)});
  times_.insert(times.begin(), times.end());
  for (std::size_t column = 0; column < width_; ++column) {
    for (std::size_t row = 0; row < series.rows() && !is_filled_[column]; ++row)
      is_filled_[column] = !std::isnan(series.cells[row * width_ + column]);
  }
}

void Ensemble::for_each_time(const std::function<void(double, Values&)>& visit,
                             std::size_t bytes) const {
  const std::size_t row_bytes = width_ * sizeof(double);
  const std::size_t most = std::max<std::size_t>(1, bytes / (row_bytes * runs_.size()));
  const std::vector<double> all(times_.begin(), times_.end());
  std::vector<Rows> unread = runs_;
  std::vector<double> row(width_);
  for (std::size_t start = 0; start < all.size(); start += most) {
    const auto times = std::span(all).subspan(start, std::min(most, all.size() - start));
    std::vector<Values> values(times.size(),
                               Values(width_, std::vector(runs_.size(), not_applicable)));
    for (std::size_t run = 0; run < unread.size(); ++run) {
      auto& [next, end] = unread[run];
      const std::string stored =
          file_.read(next * row_bytes, std::min(times.size(), end - next) * row_bytes);
      for (std::size_t at = 0; at < stored.size(); at += row_bytes, ++next) {
        stored.copy(reinterpret_cast<char*>(row.data()), row_bytes, at);
        const auto time = std::ranges::lower_bound(times, row[0]);
        if (time == times.end()) break;
        for (std::size_t column = 0; column < width_ && *time == row[0]; ++column)
          values[time - times.begin()][column][run] = row[column];
      }
    }
    for (std::size_t k = 0; k < times.size(); ++k) visit(times[k], values[k]);
  }
}

}  // namespace compacton
