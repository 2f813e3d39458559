#include "host/storage/folder.hpp"

#include <algorithm>
#include <unordered_set>

#include "host/input/limits.hpp"
#include "host/input/pattern.hpp"
#include "host/input/refuse.hpp"
#include "host/input/text_file.hpp"
#include "host/input/words.hpp"
#include "host/storage/own_files.hpp"

namespace compacton {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view ways_out =
    "Give another folder with --out, or add --recompute to discard them and start again.";

std::vector<fs::path> files_in(const fs::path& folder) {
  std::error_code absent;
  return {fs::directory_iterator(folder, absent), fs::directory_iterator()};
}

std::vector<fs::path> checkpoints_in(const fs::path& folder) {
  std::vector<fs::path> files = files_in(folder);
  std::erase_if(files, [](const fs::path& file) {
    return file.has_extension() || !starts_with_run_id(file.filename().string()) ||
           file.filename().string().size() > 17;
  });
  return files;
}

bool holds_nothing(const FolderLayout& layout) {
  std::error_code absent;
  return checkpoints_in(layout.checkpoints()).empty() &&
         (!fs::exists(layout.journal(), absent) || fs::is_empty(layout.journal()));
}

void remove_partial_files(const FolderLayout& layout) {
  static const Pattern ours = [] {
    std::vector<std::string> tables;
    tables.reserve(result_names.size());
    for (const std::string_view name : result_names) tables.push_back(fs::path(name).stem());
    const std::string names = "^(r[0-9a-f]{16}([.]csv|[.]npy)?|(" + joined(tables, "|") +
                              ")(-compacton)?[.]csv|(manifest|plan)[.]json|own-files|report-files)["
                              ".]partial-[0-9a-f]{4,8}$";
    return Pattern(names.c_str());
  }();
  for (const fs::path& folder : {layout.root, layout.state(), layout.checkpoints(), layout.ends(),
                                 layout.analyses(), layout.fields(), layout.earlier()}) {
    for (const fs::path& file : files_in(folder)) {
      std::error_code ignored;
      if (file.extension().string().starts_with(partial_mark) &&
          ours.find(file.filename().string()))
        fs::remove(file, ignored);
    }
  }
}

/// Removes the stored runs, but no field that has been changed or that is among `inputs`. The
/// journal goes first, so that a kill on the way leaves no run that seems finished.
void discard_runs(const FolderLayout& layout, const std::vector<fs::path>& inputs) {
  std::vector<fs::path> doomed = checkpoints_in(layout.checkpoints());
  for (const fs::path& folder : {layout.ends(), layout.analyses()}) {
    for (const fs::path& file : checkpoints_in(folder)) doomed.push_back(file);
  }
  const auto doom_field = [&](const RunRecord& record) {
    for (const char* form : {"csv", "npy"}) {
      const fs::path file = layout.field(record.id, form);
      std::error_code absent;
      const auto is_file = [&](const fs::path& input) {
        return fs::equivalent(input, file, absent);
      };
      if (!fs::exists(file) || std::any_of(inputs.begin(), inputs.end(), is_file)) continue;
      if (fingerprint_of(file) == record.field) doomed.push_back(file);
    }
    return true;
  };
  if (fs::exists(layout.journal()))
    const Journal scanned(layout.journal(), Access::read, doom_field);
  fs::remove(layout.journal());
  for (const fs::path& file : doomed) fs::remove(file);
  remove_if_empty(layout.fields());
}

std::string text_or_nothing(const fs::path& file) {
  std::error_code absent;
  return fs::is_regular_file(file, absent) ? read_bytes(file, limits::table_bytes) : "";
}

std::optional<Plan> whole_plan(const FolderLayout& layout) {
  return decode_plan(text_or_nothing(layout.plan()), layout.root.string());
}

Plan stored_plan(const FolderLayout& layout) {
  std::optional<Plan> plan = whole_plan(layout);
  if (!plan) {
    refuse(layout.plan().string(),
           "is damaged or missing. Run the sweep's own command again, which makes a new one and "
           "keeps the finished runs.");
  }
  return *std::move(plan);
}

std::optional<Plan> remains_of_plan(const FolderLayout& layout) {
  return plan_in_manifest(text_or_nothing(OwnFiles::of_results(layout).find("manifest.json")));
}

}  // namespace

Folder::Folder(const fs::path& root, Plan plan, bool recompute) : layout_{root} {
  std::error_code unknown;
  if (fs::exists(root, unknown) && !fs::is_directory(root, unknown))
    refuse(root.string(), "is a file, not a folder");
  const bool is_ours =
      fs::exists(layout_.plan(), unknown) || fs::exists(layout_.state() / "lock", unknown);
  for (const std::string_view name : result_names) {
    if (!is_ours && name.find('/') == std::string_view::npos && fs::exists(root / name, unknown)) {
      refuse(root.string(),
             "already holds {}, but no state/ folder that says where it came from. Give another "
             "folder with --out, or move that away.",
             name);
    }
  }
  make_folder(layout_.checkpoints());
  lock_.emplace(layout_, Access::write);
  if (recompute) {
    discard_results(plan.inputs);
  } else if (std::optional<Plan> stored = whole_plan(layout_)) {
    check_ownership(*stored, plan);
    plan.verified.merge(stored->verified);
    if (!holds_nothing(layout_)) plan.hardware = stored->hardware;
  } else if (!holds_nothing(layout_)) {
    check_without_plan(plan);
  }
  remove_partial_files(layout_);
  make_folder(layout_.checkpoints());
  if (plan.output.fields != "none") make_folder(layout_.fields());
  replan(std::move(plan));
  open_journal(Access::write);
}

Folder::Folder(const fs::path& root, std::optional<Access> lock) : layout_{root} {
  std::error_code unknown;
  if (!fs::exists(layout_.journal(), unknown))
    refuse(root.string(), "is not a result folder: it has no state/journal");
  if (lock) lock_.emplace(layout_, *lock);
  plan_ = stored_plan(layout_);
  open_journal(Access::read);
}

void Folder::check_ownership(const Plan& stored, const Plan& wanted) const {
  if (holds_nothing(layout_)) return;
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

void Folder::check_without_plan(const Plan& wanted) {
  std::optional<Plan> remains = remains_of_plan(layout_);
  if (remains) {
    if (fs::exists(layout_.journal())) {
      remains->ids =
          Journal(layout_.journal(), Access::read, [](const RunRecord&) { return true; }).ids();
    }
    check_ownership(*remains, wanted);
  }
  warnings_.push_back(fmt::format(
      "{} was damaged or missing, and is made again from the case. Finished runs are kept, but not "
      "what --verify found.{}",
      layout_.plan().string(),
      remains ? "" : " Their output settings are unknown, and are taken to be this case's."));
}

void Folder::discard_results(const std::vector<fs::path>& inputs) const {
  discard_runs(layout_, inputs);
  remove_reruns(layout_);
  remove_report(layout_);
  OwnFiles::of_results(layout_).remove_all();
  remove_if_empty(layout_.earlier());
}

void Folder::open_journal(Access access) {
  journal_.emplace(layout_.journal(), access, [this](const RunRecord& record) {
    return plan_.output.fields == "none" ||
           fingerprint_of(layout_.field(record.id, plan_.output.fields)) == record.field;
  });
  // Damage stays in the journal after its run has been computed again.
  const bool may_be_writing = !lock_;
  const std::size_t damaged = std::min(
      runs_lacking(), journal_->damaged() + (journal_->ends_torn() && !may_be_writing ? 1 : 0));
  if (damaged == 0) return;
  warnings_.push_back(fmt::format(
      "{} stored {} torn or changed, and {}.", damaged, damaged == 1 ? "run was" : "runs were",
      access == Access::write ? "will be computed again"
                              : "will be missing until the sweep is run again"));
}

std::size_t Folder::runs_lacking() const {
  return std::ranges::count_if(plan_.own_ids(),
                               [this](const std::string& id) { return !journal_->has(id); });
}

void Folder::replan(Plan plan) {
  plan_ = std::move(plan);
  write_file(layout_.plan(), encode_plan(plan_), Durability::synced);
}

std::optional<RingPartition> stored_partition(const FolderLayout& layout) {
  if (holds_nothing(layout)) return std::nullopt;
  std::optional<Plan> plan = whole_plan(layout);
  if (!plan) plan = remains_of_plan(layout);
  return plan ? plan->partition : std::nullopt;
}

void remove_reruns(const FolderLayout& layout) {
  const FolderLayout reruns{layout.reruns()};
  discard_runs(reruns, {});
  for (const fs::path& file : {reruns.plan(), reruns.state() / "lock", reruns.state() / "owner"})
    fs::remove(file);
  for (const fs::path& folder : {reruns.checkpoints(), reruns.state(), reruns.root})
    remove_if_empty(folder);
}

void remove_report(const FolderLayout& layout) {
  OwnFiles::of_report(layout).remove_all();
  remove_if_empty(layout.root / "figures");
}

std::string Folder::add(std::string frame) {
  std::string id = journal_->append(std::move(frame));
  std::error_code absent;
  if (!fs::exists(layout_.checkpoint(id), absent)) return id;
  journal_->sync();
  fs::remove(layout_.checkpoint(id), absent);
  return id;
}

}  // namespace compacton
