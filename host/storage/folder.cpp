#include "host/storage/folder.hpp"

#include <fcntl.h>
#include <sys/file.h>

#include <algorithm>
#include <cerrno>
#include <thread>
#include <unordered_set>

#include "host/input/limits.hpp"
#include "host/input/refuse.hpp"
#include "host/input/text_file.hpp"
#include "host/input/words.hpp"

namespace compacton {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view ways_out =
    "Give another folder with --out, or add --recompute to discard them and start again.";

Plan stored_plan(const FolderLayout& layout) {
  std::optional<Plan> plan =
      decode_plan(read_bytes(layout.plan(), limits::table_bytes), layout.root.string());
  if (!plan) {
    refuse(layout.plan().string(), "is damaged, so the settings of the stored runs are unknown. {}",
           ways_out);
  }
  return *std::move(plan);
}

void remove_partial_files(const FolderLayout& layout) {
  for (const fs::path& folder :
       {layout.root, layout.state(), layout.checkpoints(), layout.fields(), layout.earlier()}) {
    std::error_code ignored;
    for (const fs::directory_entry& entry : fs::directory_iterator(folder, ignored)) {
      if (entry.path().extension().string().starts_with(partial_mark))
        fs::remove(entry.path(), ignored);
    }
  }
}

}  // namespace

Folder::Folder(const fs::path& root, Plan plan, bool recompute) : layout_{root} {
  std::error_code unknown;
  if (fs::exists(root, unknown) && !fs::is_directory(root, unknown))
    refuse(root.string(), "is a file, not a folder");
  const bool is_ours =
      fs::exists(layout_.plan(), unknown) || fs::exists(layout_.state() / "lock", unknown);
  for (const std::string_view name : result_names) {
    if (!is_ours && fs::exists(root / name, unknown)) {
      refuse(root.string(),
             "already holds {}, but no state/ folder that says where it came from. Give another "
             "folder with --out, or move that away.",
             name);
    }
  }
  make_folder(layout_.checkpoints());
  lock(Access::write);
  if (recompute) {
    discard_results();
  } else if (fs::exists(layout_.plan()) || fs::exists(layout_.journal())) {
    check_ownership(plan);
  }
  remove_partial_files(layout_);
  make_folder(layout_.checkpoints());
  if (plan.output.fields != "none") make_folder(layout_.fields());
  replan(std::move(plan));
  open_journal(Access::write);
}

Folder::Folder(const fs::path& root) : layout_{root} {
  std::error_code unknown;
  if (!fs::exists(layout_.journal(), unknown))
    refuse(root.string(), "is not a result folder: it has no state/journal");
  lock(Access::read);
  plan_ = stored_plan(layout_);
  open_journal(Access::read);
}

/// The system drops the lock when its process dies, which can take a moment after a kill.
void Folder::lock(Access access) {
  lock_.emplace(layout_.state() / "lock", (access == Access::write ? O_RDWR : O_RDONLY) | O_CREAT);
  const int kind = access == Access::write ? LOCK_EX : LOCK_SH;
  for (int attempt = 0; flock(lock_->number(), kind | LOCK_NB) != 0; ++attempt) {
    if (errno != EWOULDBLOCK) {
      throw MachineError(fmt::format("cannot lock {}: {}. Use a file system that has flock.",
                                     layout_.root.string(),
                                     std::generic_category().message(errno)));
    }
    if (attempt == 20) {
      refuse(layout_.root.string(),
             "is in use by another compacton process. Wait for it, or use another folder.");
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(25));
  }
}

void Folder::check_ownership(const Plan& wanted) const {
  const Plan stored = stored_plan(layout_);
  const bool holds_nothing = fs::is_empty(layout_.checkpoints()) &&
                             (!fs::exists(layout_.journal()) || fs::is_empty(layout_.journal()));
  if (holds_nothing) return;
  if (stored.name != wanted.name) {
    const std::unordered_set<std::string> ids(stored.ids.begin(), stored.ids.end());
    if (std::none_of(wanted.ids.begin(), wanted.ids.end(),
                     [&](const std::string& id) { return ids.contains(id); })) {
      refuse(layout_.root.string(), "holds results of another case, {}. {}", shown(stored.name),
             ways_out);
    }
  }
  if (const std::string reason = incompatibility(stored, wanted); !reason.empty()) {
    refuse(layout_.root.string(), "holds results made with {}. {}", reason, ways_out);
  }
}

/// The journal goes first, so that a kill on the way leaves no run that seems finished.
void Folder::discard_results() const {
  fs::remove(layout_.journal());
  fs::remove_all(layout_.checkpoints());
  for (const std::string_view name : result_names) fs::remove_all(layout_.root / name);
}

void Folder::open_journal(Access access) {
  journal_.emplace(layout_.journal(), access, [this](const RunRecord& record) {
    return plan_.output.fields == "none" ||
           fingerprint_of(layout_.field(record.id, plan_.output.fields)) == record.field;
  });
}

void Folder::replan(Plan plan) {
  plan_ = std::move(plan);
  write_file(layout_.plan(), encode_plan(plan_), Durability::synced);
}

void Folder::add(std::string frame) {
  std::error_code absent;
  fs::remove(layout_.checkpoint(journal_->append(std::move(frame))), absent);
}

}  // namespace compacton
