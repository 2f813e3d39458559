// The append-only file of finished runs. A run is finished once its frame is whole in here.
#pragma once

#include <functional>
#include <mutex>
#include <set>
#include <string>
#include <unordered_map>
#include <vector>

#include "host/machine/files.hpp"
#include "host/machine/stopwatch.hpp"
#include "host/storage/run_record.hpp"

namespace compacton {

enum class Access { read, write };

struct StoredRun {
  RunRecord record;
  std::string frame;
  std::size_t body_start = 0;

  std::string_view body() const { return std::string_view(frame).substr(body_start); }
  /// With an empty cell for each column that was added since the run was stored.
  std::string series(std::size_t width) const;
  std::string peaks() const;
  std::string_view spectra() const;
};

/// Nothing if the frame is damaged.
std::optional<StoredRun> decode_stored_run(std::string frame);

class Journal {
 public:
  /// Indexes the whole frames that `is_intact` accepts, and passes over damage between them.
  Journal(const std::filesystem::path& file, Access access,
          const std::function<bool(const RunRecord&)>& is_intact);

  /// Returns the run's id. This alone may be called from several threads.
  std::string append(std::string frame);
  void sync() const { file_.sync(); }

  bool has(const std::string& id) const { return places_.contains(id); }
  StoredRun read(const std::string& id) const;
  /// In the order they finished.
  std::vector<std::string> ids() const;
  /// The different ones among its runs, and which of them a run has.
  const std::vector<FieldForm>& forms() const { return forms_; }
  std::size_t form_of(const std::string& id) const { return places_.at(id).form; }
  /// Runs that were stored, and are no longer whole.
  std::size_t damaged() const { return damaged_; }
  /// Whether the last frame was damaged, or is still being written. `damaged` leaves it out.
  bool ends_torn() const { return ends_torn_; }

 private:
  struct Place {
    std::uint64_t offset, size;
    std::size_t form;
  };

  void index(const RunRecord& record, std::uint64_t offset, std::uint64_t size);
  std::uint64_t next_magic(std::uint64_t offset) const;
  std::set<std::string> ids_in_damage(std::uint64_t end) const;

  Descriptor file_;
  std::mutex mutex_;
  std::unordered_map<std::string, Place> places_;
  std::vector<FieldForm> forms_;
  std::uint64_t end_ = 0;
  std::size_t damaged_ = 0;
  bool ends_torn_ = false;
  Stopwatch since_sync_;
};

}  // namespace compacton
