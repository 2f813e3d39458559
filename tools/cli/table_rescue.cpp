#include "tools/cli/table_rescue.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <string>

namespace compacton::cli {
namespace {

/// The line closes when we end. Its last letter says whether we were armed, or done.
constexpr const char* rescue_script = R"(case $(cat) in *a) exec "$0" tables -- "$1" ;; esac)";

std::atomic<int> line = -1;

}  // namespace

TableRescue::TableRescue(const std::filesystem::path& folder) {
  std::array<std::string, 5> words{"sh", "-c", rescue_script,
                                   std::filesystem::read_symlink("/proc/self/exe"), folder};
  std::array<char*, words.size() + 1> arguments{};
  for (std::size_t i = 0; i < words.size(); ++i) arguments.at(i) = words.at(i).data();
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) return;

  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_adddup2(&files, ends[0], STDIN_FILENO);
  for (const int stream : {STDOUT_FILENO, STDERR_FILENO})
    posix_spawn_file_actions_addopen(&files, stream, "/dev/null", O_WRONLY, 0);
  posix_spawnattr_t session;
  posix_spawnattr_init(&session);
  posix_spawnattr_setflags(&session, POSIX_SPAWN_SETSID);
  // If it does not start, the sweep goes on without, and `compacton tables` does the same later.
  posix_spawn(nullptr, "/bin/sh", &files, &session, arguments.data(), environ);
  posix_spawnattr_destroy(&session);
  posix_spawn_file_actions_destroy(&files);
  close(ends[0]);
  line = ends[1];
}

TableRescue::~TableRescue() {
  if (const int end = line.exchange(-1); end >= 0) {
    send(end, "d", 1, MSG_NOSIGNAL);
    close(end);
  }
}

void TableRescue::arm() {
  const int interrupted_error = errno;
  if (const int end = line; end >= 0) send(end, "a", 1, MSG_NOSIGNAL | MSG_DONTWAIT);
  errno = interrupted_error;
}

}  // namespace compacton::cli
