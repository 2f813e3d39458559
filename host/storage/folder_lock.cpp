#include "host/storage/folder_lock.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <thread>

#include "host/input/refuse.hpp"

namespace compacton {
namespace {

std::string host_name() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return name.data();
}

/// A live sweep writes a checkpoint or a run far more often than this.
bool shows_recent_work(const FolderLayout& layout) {
  const auto recent = std::filesystem::file_time_type::clock::now() - std::chrono::minutes(10);
  std::error_code absent;
  const auto is_recent = [&](const std::filesystem::path& file) {
    return std::filesystem::last_write_time(file, absent) > recent;
  };
  return is_recent(layout.plan()) || is_recent(layout.journal()) || is_recent(layout.checkpoints());
}

}  // namespace

/// The system drops the lock when its process dies, which can take a moment after a kill.
FolderLock::FolderLock(const FolderLayout& layout, Access access)
    : file_(layout.state() / "lock", (access == Access::write ? O_RDWR : O_RDONLY) | O_CREAT) {
  const int kind = access == Access::write ? LOCK_EX : LOCK_SH;
  for (int attempt = 0; flock(file_.number(), kind | LOCK_NB) != 0; ++attempt) {
    if (errno != EWOULDBLOCK) {
      claim_by_name(layout);
      return;
    }
    if (attempt == 20)
      refuse(layout.root.string(),
             "is in use by another compacton process. Wait for it, or use another folder.");
    std::this_thread::sleep_for(std::chrono::milliseconds(25));
  }
}

FolderLock::~FolderLock() {
  if (!claim_.empty()) unlink(claim_.c_str());
}

/// A link is made at once with its text, even over NFS. It names the host and the process.
void FolderLock::claim_by_name(const FolderLayout& layout) {
  const std::filesystem::path claim = layout.state() / "owner";
  const std::string here = host_name() + ":";
  while (symlink((here + std::to_string(getpid())).c_str(), claim.c_str()) != 0) {
    if (errno != EEXIST) return;  // Nothing can guard this folder, or it is read-only.
    std::error_code gone;
    const std::string owner = std::filesystem::read_symlink(claim, gone);
    const bool is_alive =
        owner.starts_with(here)
            ? kill(static_cast<pid_t>(std::strtol(&owner[here.size()], nullptr, 10)), 0) == 0 ||
                  errno == EPERM
            : shows_recent_work(layout);
    if (is_alive || unlink(claim.c_str()) != 0) {
      refuse(layout.root.string(),
             "is in use by another compacton process, {}. If that has died, delete {}.", owner,
             claim.string());
    }
  }
  claim_ = claim;
}

}  // namespace compacton
