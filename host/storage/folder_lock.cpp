#include "host/storage/folder_lock.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <fstream>
#include <sstream>
#include <thread>

#include "host/input/refuse.hpp"

namespace compacton {
namespace {

/// A killed owner takes a moment to let go. Returns whether it is worth another try.
bool waited(int attempts) {
  if (attempts >= 20) return false;
  std::this_thread::sleep_for(std::chrono::milliseconds(25));
  return true;
}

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

/// When it started, since a later process may get its number. Empty if it has ended, or is ending.
std::string start_of_process(const std::string& number) {
  std::ifstream file("/proc/" + number + "/stat");
  std::string text;
  if (!std::getline(file, text)) return {};
  std::istringstream fields(text.substr(text.rfind(')') + 1));
  std::array<std::string, 20> words;
  for (std::string& word : words) fields >> word;
  // A killed process closes its files, and so drops its lock, before it is a zombie.
  constexpr unsigned long is_exiting = 4;
  return (std::strtoul(words[6].c_str(), nullptr, 10) & is_exiting) != 0 ? "" : words[19];
}

/// A claim is "host:process:start:inode". The inode is the lock's, which a copy of the folder does
/// not share. Earlier releases wrote only the first two.
bool is_alive(const std::string& claim, const std::string& inode, const FolderLayout& layout) {
  std::array<std::string, 4> parts;
  std::istringstream text(claim);
  for (std::string& part : parts) std::getline(text, part, ':');
  const auto& [host, process, start, of_lock] = parts;
  if (!of_lock.empty() && of_lock != inode) return false;
  if (host != host_name()) return shows_recent_work(layout);
  const std::string now = start_of_process(process);
  // Another user's process may be hidden.
  if (now.empty())
    return kill(static_cast<pid_t>(std::strtol(process.c_str(), nullptr, 10)), 0) != 0 &&
           errno == EPERM;
  return start.empty() || start == now;
}

}  // namespace

/// The system drops the lock when its process dies.
FolderLock::FolderLock(const FolderLayout& layout, Access access)
    : file_(layout.state() / "lock", (access == Access::write ? O_RDWR : O_RDONLY) | O_CREAT) {
  const int kind = access == Access::write ? LOCK_EX : LOCK_SH;
  for (int attempt = 0; flock(file_.number(), kind | LOCK_NB) != 0; ++attempt) {
    if (errno != EWOULDBLOCK) break;
    if (!waited(attempt))
      refuse(layout.root.string(),
             "is in use by another compacton process. Wait for it, or use another folder.");
  }
  // On GPFS, and on Lustre with localflock, that lock succeeds but holds for one node alone.
  claim_by_name(layout, access);
}

FolderLock::~FolderLock() {
  if (!claim_.empty()) unlink(claim_.c_str());
}

/// A link is made at once with its text, even over NFS. Readers only heed it.
void FolderLock::claim_by_name(const FolderLayout& layout, Access access) {
  const std::filesystem::path claim = layout.state() / "owner";
  struct stat lock {};
  fstat(file_.number(), &lock);
  const std::string inode = std::to_string(lock.st_ino);
  const std::string process = std::to_string(getpid());
  const std::string own =
      host_name() + ":" + process + ":" + start_of_process(process) + ":" + inode;
  int attempt = 0;
  while (access == Access::read || symlink(own.c_str(), claim.c_str()) != 0) {
    if (access == Access::write && errno != EEXIST) return;  // This file system has no links.
    std::error_code gone;
    const std::string owner = std::filesystem::read_symlink(claim, gone);
    const bool is_taken = !gone && is_alive(owner, inode, layout);
    if (is_taken && waited(attempt++)) continue;
    if (!is_taken && access == Access::read) return;
    if (is_taken || (unlink(claim.c_str()) != 0 && errno != ENOENT)) {
      refuse(layout.root.string(),
             "is in use by another compacton process, {}. If that has died, delete {}.",
             owner.substr(0, owner.find(':', owner.find(':') + 1)), claim.string());
    }
  }
  claim_ = claim;
}

}  // namespace compacton
