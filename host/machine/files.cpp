#include "host/machine/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <random>
#include <vector>

#include "compacton/error.hpp"

namespace compacton {
namespace {

constexpr std::size_t file_block = std::size_t{1} << 18U;

[[noreturn]] void fail(std::string_view action, const std::filesystem::path& file,
                       int code = errno) {
  const std::string name = file.string();
  throw MachineError(fmt::format("cannot {} {}: {}", action,
                                 name.substr(0, name.rfind(partial_mark)),
                                 std::generic_category().message(code)));
}

/// Unique across nodes too: a rank of a killed job may outlive it for a moment.
std::filesystem::path partial_name(const std::filesystem::path& file) {
  static const unsigned token = std::random_device()();
  return fmt::format("{}{}{:x}", file.string(), partial_mark, token);
}

/// A file's name is part of its folder, which is written on its own.
void sync_name(const std::filesystem::path& file) {
  Descriptor(std::filesystem::absolute(file).parent_path(), O_RDONLY).sync();
}

}  // namespace

Descriptor::Descriptor(std::filesystem::path file, int flags)
    : file_(std::move(file)), number_(open(file_.c_str(), flags | O_CLOEXEC, 0666)) {
  if (number_ < 0) fail("open", file_);
}

Descriptor::~Descriptor() {
  close(number_);
}

std::uint64_t Descriptor::size() const {
  struct stat status {};
  if (fstat(number_, &status) != 0) fail("read", file_);
  return status.st_size;
}

std::string Descriptor::read(std::uint64_t offset, std::size_t count) const {
  std::string bytes(count, '\0');
  std::size_t done = 0;
  while (done < count) {
    const ssize_t got =
        pread(number_, &bytes[done], count - done, static_cast<off_t>(offset + done));
    if (got == 0) break;
    if (got < 0 && errno != EINTR) fail("read", file_);
    if (got > 0) done += got;
  }
  bytes.resize(done);
  return bytes;
}

void Descriptor::write(std::uint64_t offset, std::string_view bytes) const {
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t put =
        pwrite(number_, &bytes[done], bytes.size() - done, static_cast<off_t>(offset + done));
    if (put < 0 && errno != EINTR) fail("write", file_);
    if (put > 0) done += put;
  }
}

void Descriptor::truncate(std::uint64_t size) const {
  if (ftruncate(number_, static_cast<off_t>(size)) != 0) fail("shorten", file_);
}

void Descriptor::sync() const {
  if (fdatasync(number_) != 0 && errno != EINVAL) fail("write", file_);
}

Fingerprint fingerprint_of(const std::filesystem::path& file) {
  std::ifstream stream(file, std::ios::binary);
  std::vector<char> block(std::size_t{1} << 16U);
  Fingerprint print;
  while (stream.read(block.data(), std::ssize(block)) || stream.gcount() > 0) {
    print.size += stream.gcount();
    print.hash = XXH3_64bits_withSeed(block.data(), stream.gcount(), print.hash);
  }
  return print;
}

AtomicFile::AtomicFile(const std::filesystem::path& file)
    : file_(file),
      partial_(partial_name(file)),
      descriptor_(partial_, O_WRONLY | O_CREAT | O_TRUNC) {}

AtomicFile::~AtomicFile() {
  if (!partial_.empty()) unlink(partial_.c_str());
}

void AtomicFile::flush() {
  descriptor_.write(written_, pending_);
  written_ += pending_.size();
  pending_.clear();
}

void AtomicFile::write(std::string_view bytes) {
  for (std::size_t at = 0; at < bytes.size(); at += file_block) {
    pending_ += bytes.substr(at, file_block);
    if (pending_.size() >= file_block) flush();
  }
}

Fingerprint AtomicFile::fingerprint() {
  flush();
  return fingerprint_of(partial_);
}

void AtomicFile::commit(Durability durability) {
  flush();
  if (durability == Durability::synced) descriptor_.sync();
  // A network file system reports a failed write when a descriptor closes.
  if (close(dup(descriptor_.number())) != 0) fail("write", file_);
  if (rename(partial_.c_str(), file_.c_str()) != 0) fail("write", file_);
  partial_.clear();
  if (durability == Durability::synced) sync_name(file_);
}

void write_file(const std::filesystem::path& file, std::string_view bytes, Durability durability) {
  AtomicFile output(file);
  output.write(bytes);
  output.commit(durability);
}

void overwrite_lines(const std::filesystem::path& file, std::string_view lines) {
  const Descriptor output(file, O_WRONLY);
  std::string padded(lines);
  padded.resize(std::max<std::uint64_t>(lines.size(), output.size()), '\n');
  output.write(0, padded);
  if (padded.size() > lines.size()) output.truncate(lines.size());
}

void make_folder(const std::filesystem::path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) fail("create the folder", folder, error.value());
}

void remove_if_empty(const std::filesystem::path& folder) {
  std::error_code kept;
  if (is_directory(symlink_status(folder, kept))) std::filesystem::remove(folder, kept);
}

}  // namespace compacton
