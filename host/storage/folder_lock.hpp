// Keeps two processes from writing one result folder.
#pragma once

#include "host/storage/journal.hpp"
#include "host/storage/layout.hpp"

namespace compacton {

class FolderLock {
 public:
  /// Throws InputError if another process has the folder.
  FolderLock(const FolderLayout& layout, Access access);
  ~FolderLock();

 private:
  void claim_by_name(const FolderLayout& layout, Access access);

  Descriptor file_;
  std::filesystem::path claim_;  ///< The link that names this process, if it writes.
};

}  // namespace compacton
