// Preloaded into the program, to watch its writes and to make the system fail it.
//
//   FAULTS_LOG=FILE    gets a line for each file that is synced or removed
//   FAULTS_THREADS=N   lets only N threads live at once
//   FAULTS_GATE=FILE   makes a lock wait while that file exists, after writing to it
//   FAULTS_FULL=NAME   fills the disk when a file whose path holds NAME is written
//   FAULTS_HOLD=NAME   holds each thread that renames a file to a path that holds NAME, until the
//                      program has noticed SIGINT or SIGTERM. So it cannot finish before that.
//   FAULTS_UNTIL=FILE  holds them until that file exists instead
//   FAULTS_SPARE=N     lets the first N of those files pass
#include <dlfcn.h>
#include <pthread.h>
#include <sys/file.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <string>

namespace {

std::atomic<int> living_threads = 0;
std::atomic<int> files_to_hold = 0;
std::atomic<int> ticks = 0;  // Since the release. The main thread looks for signals at each.
std::atomic<bool> was_signalled = false;
std::atomic<sighandler_t> own_handler = nullptr;

template <class Function>
Function* next(Function* /*ours*/, const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

void log_event(const std::string& action, const std::filesystem::path& file) {
  if (const char* log = std::getenv("FAULTS_LOG"))
    std::ofstream(log, std::ios::app) << action + " " + file.string() + "\n";
}

std::string path_of(int descriptor) {
  return std::filesystem::read_symlink("/proc/self/fd/" + std::to_string(descriptor));
}

void note_signal(int number) {
  own_handler.load()(number);
  was_signalled = true;
}

bool is_released() {
  const char* file = std::getenv("FAULTS_UNTIL");
  return file != nullptr ? access(file, F_OK) == 0 : was_signalled.load();
}

void hold() {
  const char* passing = std::getenv("FAULTS_SPARE");
  if (passing != nullptr && files_to_hold++ < std::strtol(passing, nullptr, 10)) return;
  alarm(300);  // A test that has failed leaves no process behind.
  while (ticks < 2) usleep(1000);
}

}  // namespace

extern "C" sighandler_t signal(int number, sighandler_t handler) noexcept {
  if ((number != SIGINT && number != SIGTERM) || handler == SIG_DFL || handler == SIG_IGN)
    return next(signal, "signal")(number, handler);
  own_handler = handler;
  return next(signal, "signal")(number, note_signal);
}

extern "C" int pthread_cond_clockwait(pthread_cond_t* condition, pthread_mutex_t* mutex,
                                      clockid_t clock, const timespec* end) {
  const int status =
      next(pthread_cond_clockwait, "pthread_cond_clockwait")(condition, mutex, clock, end);
  if (status == ETIMEDOUT && gettid() == getpid() && is_released()) ++ticks;
  return status;
}

extern "C" int rename(const char* from, const char* to) noexcept {
  const int status = next(rename, "rename")(from, to);
  const char* name = std::getenv("FAULTS_HOLD");
  if (name != nullptr && std::strstr(to, name) != nullptr) hold();
  return status;
}

extern "C" int fdatasync(int descriptor) {
  log_event("sync", path_of(descriptor));
  return next(fdatasync, "fdatasync")(descriptor);
}

extern "C" ssize_t pwrite(int descriptor, const void* bytes, size_t count, off_t offset) {
  const char* name = std::getenv("FAULTS_FULL");
  if (name == nullptr || path_of(descriptor).find(name) == std::string::npos)
    return next(pwrite, "pwrite")(descriptor, bytes, count, offset);
  errno = ENOSPC;
  return -1;
}

extern "C" int remove(const char* file) noexcept {
  const int status = next(remove, "remove")(file);
  if (status == 0) log_event("remove", file);
  return status;
}

extern "C" int pthread_create(pthread_t* thread, const pthread_attr_t* attributes,
                              void* (*work)(void*), void* argument) noexcept {
  const char* most = std::getenv("FAULTS_THREADS");
  // A library of MPI may start a thread of its own as it loads.
  Dl_info origin{};
  dladdr(reinterpret_cast<void*>(work), &origin);
  const bool is_ours =
      origin.dli_fname != nullptr && std::strstr(origin.dli_fname, "libstdc++") != nullptr;
  if (is_ours &&
      living_threads++ >= (most != nullptr ? std::strtol(most, nullptr, 10) : 1'000'000)) {
    --living_threads;
    return EAGAIN;
  }
  return next(pthread_create, "pthread_create")(thread, attributes, work, argument);
}

extern "C" int pthread_join(pthread_t thread, void** result) {
  const int status = next(pthread_join, "pthread_join")(thread, result);
  --living_threads;
  return status;
}

extern "C" int flock(int descriptor, int operation) noexcept {
  if (const char* gate = std::getenv("FAULTS_GATE"); gate != nullptr && access(gate, F_OK) == 0) {
    std::ofstream(gate) << "waiting";
    while (access(gate, F_OK) == 0) usleep(1000);
  }
  return next(flock, "flock")(descriptor, operation);
}
