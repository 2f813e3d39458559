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
  void claim_by_name(const FolderLayout& layout);

  Descriptor file_;
  std::filesystem::path claim_;  ///< On a file system without flock.
};

}  // namespace compacton
