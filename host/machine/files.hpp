// Writing files so that a reader never sees half of one. Failures throw MachineError.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

namespace compacton {

class Descriptor {
 public:
  Descriptor(std::filesystem::path file, int flags);
  ~Descriptor();
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;

  int number() const { return number_; }
  std::uint64_t size() const;
  /// Fewer bytes at the end of the file.
  std::string read(std::uint64_t offset, std::size_t count) const;
  void write(std::uint64_t offset, std::string_view bytes) const;
  void truncate(std::uint64_t size) const;
  void sync() const;

 private:
  std::filesystem::path file_;
  int number_;
};

struct Fingerprint {
  std::uint64_t size = 0;
  std::uint64_t hash = 0;

  bool operator==(const Fingerprint&) const = default;
};

/// Empty if the file cannot be read.
Fingerprint fingerprint_of(const std::filesystem::path& file);

/// The mark in the name of a file that is still being written.
inline constexpr std::string_view partial_mark = ".partial-";

/// `synced` survives a power cut. `unsynced` is for files that are checked or rebuilt on resuming.
enum class Durability { synced, unsynced };

/// Takes its name only on `commit`.
class AtomicFile {
 public:
  explicit AtomicFile(const std::filesystem::path& file);
  ~AtomicFile();

  void write(std::string_view bytes);
  /// Of what has been written so far.
  Fingerprint fingerprint();
  void commit(Durability durability);

 private:
  void flush();

  std::filesystem::path file_, partial_;
  Descriptor descriptor_;
  std::string pending_;
  std::uint64_t written_ = 0;
};

void write_file(const std::filesystem::path& file, std::string_view bytes, Durability durability);
/// For a few lines of text, where blank ones do no harm. Replacing a file makes some file systems
/// wait for the disk, and this does not. A kill leaves the old lines or the new.
void overwrite_lines(const std::filesystem::path& file, std::string_view lines);
void make_folder(const std::filesystem::path& folder);
void remove_if_empty(const std::filesystem::path& folder);

}  // namespace compacton
