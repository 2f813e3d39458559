// A result folder, locked while it is open.
#pragma once

#include <optional>
#include <string>

#include "host/storage/folder_lock.hpp"
#include "host/storage/journal.hpp"
#include "host/storage/layout.hpp"
#include "host/storage/plan.hpp"

namespace compacton {

class Folder {
 public:
  /// Opens it for writing. Throws InputError, and changes nothing, if it is in use or holds
  /// results that do not belong with `plan`.
  Folder(const std::filesystem::path& root, Plan plan, bool recompute);
  /// Opens it as it is, with a lock for that access. Without one a sweep may be writing, and its
  /// later runs go unseen.
  explicit Folder(const std::filesystem::path& root, std::optional<Access> lock = Access::read);

  const FolderLayout& layout() const { return layout_; }
  const Plan& plan() const { return plan_; }
  const Journal& journal() const { return *journal_; }
  std::chrono::system_clock::time_point opened() const { return opened_; }
  std::size_t runs_lacking() const;
  /// Of the damage that opening it found.
  const std::vector<std::string>& warnings() const { return warnings_; }

  void replan(Plan plan);
  /// Records a finished run, whose field is already in place, and returns its id. Safe from several
  /// threads.
  std::string add(std::string frame);

 private:
  void check_ownership(const Plan& stored, const Plan& wanted) const;
  void check_without_plan(const Plan& wanted);
  void discard_results(const std::vector<std::filesystem::path>& inputs) const;
  void open_journal(Access access);

  FolderLayout layout_;
  std::chrono::system_clock::time_point opened_ = std::chrono::system_clock::now();
  std::optional<FolderLock> lock_;
  Plan plan_;
  std::optional<Journal> journal_;
  std::vector<std::string> warnings_;
};

/// Of the runs that a folder holds, if it holds any and says so.
std::optional<RingPartition> stored_partition(const FolderLayout& layout);

/// These leave every file that is not ours.
void remove_reruns(const FolderLayout& layout);
void remove_report(const FolderLayout& layout);

}  // namespace compacton
