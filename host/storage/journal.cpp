#include "host/storage/journal.hpp"

#include <fcntl.h>

#include <algorithm>

#include "compacton/error.hpp"
#include "host/diagnostics/peak_tracks.hpp"
#include "host/input/pattern.hpp"
#include "host/output/csv.hpp"
#include "host/storage/frame.hpp"

namespace compacton {
namespace {

/// The `missing` cells go before the last `tail` of each row.
std::string widened_rows(std::string_view rows, std::size_t missing, std::size_t tail = 0) {
  std::string widened;
  for (std::size_t end = 0; missing > 0 && (end = rows.find(row_end)) != std::string_view::npos;) {
    std::size_t gap = end;
    for (std::size_t k = 0; k < tail && gap > 0; ++k) gap = std::min(gap, rows.rfind(',', gap - 1));
    widened.append(rows.substr(0, gap))
        .append(missing, ',')
        .append(rows.substr(gap, end + row_end.size() - gap));
    rows.remove_prefix(end + row_end.size());
  }
  return widened.append(rows);
}

}  // namespace

std::string StoredRun::series(std::size_t width) const {
  return widened_rows(body().substr(0, record.series_size),
                      width - std::min(width, record.series_width),
                      record.last_row.columns.size() - series_columns.size());
}

std::string StoredRun::peaks() const {
  return widened_rows(
      body().substr(record.series_size,
                    body().size() - record.series_size - record.spectra_size - record.preview_size),
      peak_columns.size() - record.peak_width);
}

std::string_view StoredRun::spectra() const {
  return body().substr(body().size() - record.spectra_size - record.preview_size,
                       record.spectra_size);
}

std::optional<StoredRun> decode_stored_run(std::string frame) {
  const std::optional<Frame> parts = decode_frame(frame);
  std::optional<RunRecord> record = parts ? decode_record(parts->head) : std::nullopt;
  if (!record || record->series_size > parts->body.size() ||
      record->preview_size > parts->body.size() - record->series_size ||
      record->spectra_size > parts->body.size() - record->series_size - record->preview_size)
    return std::nullopt;
  const std::size_t body_start = frame.size() - parts->body.size();
  return StoredRun{*std::move(record), std::move(frame), body_start};
}

Journal::Journal(const std::filesystem::path& file, Access access,
                 const std::function<bool(const RunRecord&)>& is_intact)
    : file_(file, access == Access::write ? O_RDWR | O_CREAT : O_RDONLY) {
  const std::uint64_t size = file_.size();
  std::set<std::string> spoilt;
  for (std::uint64_t offset = 0; offset < size;) {
    const std::uint64_t announced = frame_size(file_.read(offset, frame_header_size)).value_or(0);
    const std::optional<StoredRun> run = announced <= size - offset
                                             ? decode_stored_run(file_.read(offset, announced))
                                             : std::nullopt;
    if (!run) {
      offset = next_magic(offset + 1);
      continue;
    }
    if (offset > end_) spoilt.merge(ids_in_damage(offset));
    if (is_intact(run->record)) {
      index(run->record, offset, announced);
    } else {
      spoilt.insert(run->record.id);
    }
    end_ = offset += announced;
  }
  damaged_ = std::count_if(spoilt.begin(), spoilt.end(),
                           [this](const std::string& id) { return !has(id); });
  ends_torn_ = end_ < size;
  if (ends_torn_ && access == Access::write) file_.truncate(end_);
}

void Journal::index(const RunRecord& record, std::uint64_t offset, std::uint64_t size) {
  const std::size_t form = std::ranges::find(forms_, record.form) - forms_.begin();
  if (form == forms_.size()) forms_.push_back(record.form);
  places_[record.id] = {offset, size, form};
}

/// Of the frames from the last whole one to `end`. Where none can be read, a stand-in.
std::set<std::string> Journal::ids_in_damage(std::uint64_t end) const {
  constexpr std::size_t longest_head = 1U << 16U;
  static const Pattern id(R"re("id":"(r[0-9a-f]{16})")re");
  std::set<std::string> ids;
  for (std::uint64_t start = end_; start < end; start = next_magic(start + 1)) {
    const std::string head = file_.read(start, std::min<std::uint64_t>(longest_head, end - start));
    const std::optional<Pattern::Groups> found =
        id.find(head.substr(std::min(head.find(R"("id":)"), head.size()), 32));
    if (found) ids.insert((*found)[1]);
  }
  if (ids.empty()) ids.insert(std::to_string(end));
  return ids;
}

std::uint64_t Journal::next_magic(std::uint64_t offset) const {
  constexpr std::size_t block = 1U << 16U;
  for (;; offset += block - frame_magic.size()) {
    const std::string bytes = file_.read(offset, block);
    const std::size_t found = bytes.find(frame_magic);
    if (found != std::string::npos || bytes.size() < block)
      return offset + std::min(found, bytes.size());
  }
}

std::string Journal::append(std::string frame) {
  constexpr double seconds_between_syncs = 30;
  const std::optional<StoredRun> run = decode_stored_run(std::move(frame));
  if (!run) throw MachineError("a finished run was damaged on its way to the journal");
  std::unique_lock lock(mutex_);
  file_.write(end_, run->frame);
  index(run->record, end_, run->frame.size());
  end_ += run->frame.size();
  if (since_sync_.seconds() > seconds_between_syncs) {
    since_sync_ = {};
    lock.unlock();
    sync();
  }
  return run->record.id;
}

StoredRun Journal::read(const std::string& id) const {
  const Place place = places_.at(id);
  std::optional<StoredRun> run = decode_stored_run(file_.read(place.offset, place.size));
  if (!run) throw MachineError("run " + id + " changed in the journal while the folder was open");
  return *std::move(run);
}

std::vector<std::string> Journal::ids() const {
  std::vector<std::string> ids;
  ids.reserve(places_.size());
  for (const auto& [id, place] : places_) ids.push_back(id);
  std::sort(ids.begin(), ids.end(), [this](const std::string& a, const std::string& b) {
    return places_.at(a).offset < places_.at(b).offset;
  });
  return ids;
}

}  // namespace compacton
