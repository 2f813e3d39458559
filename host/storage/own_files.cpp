#include "host/storage/own_files.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <fstream>
#include <vector>

#include "host/input/pattern.hpp"
#include "host/machine/files.hpp"

namespace compacton {
namespace {

namespace fs = std::filesystem;

/// Stands for a file while we write it, so that it is still ours after a kill.
constexpr const char* being_written = "- -";

/// No file has it, since only an empty one has no size, and its CRC is zero.
constexpr const char* unknown_mark = "1 0";

std::string mark_of(const fs::path& file) {
  std::ifstream stream(file, std::ios::binary);
  std::vector<char> block(std::size_t{1} << 16U);
  uLong crc = 0;
  std::uint64_t size = 0;
  while (stream.read(block.data(), std::ssize(block)) || stream.gcount() > 0) {
    crc = crc32(crc, reinterpret_cast<const Bytef*>(block.data()),
                static_cast<uInt>(stream.gcount()));
    size += stream.gcount();
  }
  return fmt::format("{:08x} {}", crc, size);
}

std::string yielding_name(const std::string& name) {
  return std::string(name).insert(name.rfind('.'), "-compacton");
}

bool is_taken(const fs::path& file) {
  std::error_code unknown;
  return fs::exists(fs::symlink_status(file, unknown));
}

std::string text_in(const fs::path& file, std::size_t most) {
  std::error_code absent;
  const std::uintmax_t size = fs::file_size(file, absent);
  std::string text(absent ? 0 : std::min<std::uintmax_t>(most, size), '\0');
  std::ifstream(file, std::ios::binary).read(text.data(), std::ssize(text));
  return text;
}

}  // namespace

OwnFiles::OwnFiles(FolderLayout layout, const char* ledger_name)
    : layout_(std::move(layout)), ledger_file_(layout_.state() / ledger_name) {
  // A name can only be one that we might write, whatever has happened to the ledger.
  static const Pattern entry(R"(^([0-9a-f]+ [0-9]+|- -) ((earlier/|figures/)?[a-z-]+\.[a-z]+)$)");
  std::ifstream stream(ledger_file_);
  for (std::string line; std::getline(stream, line);) {
    if (const std::optional<Pattern::Groups> found = entry.find(line))
      ledger_[(*found)[2]] = (*found)[1];
  }
  before_ = ledger_;
}

/// Format 1 kept no ledger, so there our tables are known by their headers. So they are where the
/// ledger has lost their lines, but then they may have been edited, and are set aside in time.
OwnFiles OwnFiles::of_results(const FolderLayout& layout) {
  OwnFiles files(layout, "own-files");
  const bool has_ledger = is_taken(files.ledger_file_);
  static const Pattern ours(
      "^run_id,(reference_id|key|halved|t|x,u|(.*,)?(scheme|quantity|mode,multiplier|index,"
      "exponent)),"
      "|(^|,)(key,finding,unstable_at|t,quantity,count,failed),"
      "|^[{]\n[^{]*\"backend\": \"[a-z]+\",\n  \"case\": [{]");
  for (const std::string_view listed : result_names) {
    const std::string name(listed);
    if (files.ledger_.contains(name) || files.ledger_.contains(yielding_name(name))) continue;
    for (const std::string& own : {yielding_name(name), name}) {
      if (!ours.find(text_in(layout.root / own, 4096))) continue;
      files.adopt(own);
      if (has_ledger) files.ledger_[own] = unknown_mark;
      break;
    }
  }
  return files;
}

/// And our page by its title. It names its figures.
OwnFiles OwnFiles::of_report(const FolderLayout& layout) {
  OwnFiles files(layout, "report-files");
  if (is_taken(files.ledger_file_)) return files;
  const std::string page = text_in(layout.root / "report.html", std::size_t{1} << 28U);
  if (page.find(": compacton report</title>") == std::string::npos) return files;
  files.adopt("report.html");
  static const Pattern figure("^Saved as (figures/[a-z-]+)[.]png");
  for (std::size_t at = 0; (at = page.find("Saved as figures/", at)) != std::string::npos; ++at) {
    const std::optional<Pattern::Groups> found = figure.find(page.substr(at, 80));
    if (!found) continue;
    for (const char* form : {".png", ".pdf"}) files.adopt((*found)[1] + form);
  }
  return files;
}

void OwnFiles::adopt(const std::string& name) {
  before_[name] = ledger_[name] = mark_of(layout_.root / name);
}

/// Takes the name out of the ledger. Afterwards it is free, unless it never was ours.
void OwnFiles::release(const std::string& name) {
  const auto entry = ledger_.extract(name);
  const fs::path file = layout_.root / name;
  if (!entry || !is_taken(file)) return;
  if (entry.mapped() == being_written || entry.mapped() == mark_of(file)) {
    fs::remove(file);
  } else {
    set_aside(layout_, file);
  }
}

fs::path OwnFiles::claim(const std::string& name) {
  claimed_.insert(name);
  const bool yields = !ledger_.contains(name) && is_taken(layout_.root / name);
  const std::string own = yields ? yielding_name(name) : name;
  if (!yields) release(yielding_name(name));
  const fs::path file = layout_.root / own;
  // The old file stays until the new one replaces it, so a reader always finds one.
  std::string& mark = ledger_[own];
  if (mark != being_written && is_taken(file) && mark != mark_of(file)) set_aside(layout_, file);
  mark = being_written;
  save();
  return file;
}

fs::path OwnFiles::find(const std::string& name) const {
  return layout_.root / (ledger_.contains(yielding_name(name)) ? yielding_name(name) : name);
}

std::vector<std::string> OwnFiles::tables() const {
  std::vector<std::string> stems;
  for (const fs::path name : result_names) {
    const bool is_ours = ledger_.contains(name) || ledger_.contains(yielding_name(name));
    if (is_ours && name.extension() == ".csv" && !name.has_parent_path())
      stems.push_back(name.stem());
  }
  return stems;
}

std::vector<std::string> OwnFiles::warnings() const {
  std::vector<std::string> texts;
  for (const std::string_view name : result_names) {
    const fs::path own = find(std::string(name));
    if (own != layout_.root / name)
      texts.push_back(fmt::format("{} is not ours, so ours is {}.", name, own.string()));
  }
  return texts;
}

void OwnFiles::remove_unclaimed() {
  for (const std::string_view listed : result_names) {
    const std::string name(listed);
    if (claimed_.contains(name)) continue;
    for (const std::string& own : {name, yielding_name(name)}) release(own);
  }
}

void OwnFiles::remove_all() {
  while (!ledger_.empty()) release(std::string(ledger_.begin()->first));
  if (!before_.empty()) save();
}

bool OwnFiles::commit() {
  std::erase_if(ledger_,
                [this](const auto& entry) { return !is_taken(layout_.root / entry.first); });
  for (auto& [name, mark] : ledger_) {
    if (mark == being_written) mark = mark_of(layout_.root / name);
  }
  save();
  const auto tables_of = [](Ledger ledger) {
    ledger.erase("manifest.json");
    return ledger;
  };
  return tables_of(ledger_) != tables_of(before_);
}

void OwnFiles::save() const {
  std::string text;
  for (const auto& [name, mark] : ledger_) text += mark + " " + name + "\n";
  if (is_taken(ledger_file_)) {
    overwrite_lines(ledger_file_, text);
  } else {
    write_file(ledger_file_, text, Durability::unsynced);
  }
}

void set_aside(const FolderLayout& layout, const fs::path& file) {
  make_folder(layout.changed());
  fs::path target = layout.changed() / file.filename();
  for (int copy = 2; is_taken(target); ++copy) {
    target = layout.changed() /
             fmt::format("{}-{}{}", file.stem().string(), copy, file.extension().string());
  }
  fs::rename(file, target);
}

bool starts_with_run_id(std::string_view name) {
  constexpr std::size_t id_size = 17;
  return name.starts_with('r') &&
         std::min(name.find_first_not_of("0123456789abcdef", 1), name.size()) == id_size;
}

}  // namespace compacton
