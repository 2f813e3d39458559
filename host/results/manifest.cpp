#include "host/results/manifest.hpp"

#include <algorithm>
#include <array>
#include <ctime>

#include "compacton/version.hpp"
#include "host/input/limits.hpp"
#include "host/input/refuse.hpp"
#include "host/input/text_file.hpp"
#include "host/storage/frame.hpp"
#include "host/storage/json.hpp"
#include "host/storage/own_files.hpp"

namespace compacton {
namespace {

std::string utc_text(std::chrono::system_clock::time_point time) {
  const std::time_t seconds = std::chrono::system_clock::to_time_t(time);
  std::tm parts{};
  std::array<char, 32> text{};
  return {text.data(),
          std::strftime(text.data(), text.size(), "%FT%TZ", gmtime_r(&seconds, &parts))};
}

Json resolved_case(const Plan& plan) {
  Json settings = Json::object();
  for (const auto& [key, values] : plan.settings) {
    Json list = Json::array();
    for (const Value& value : values) list.push_back(value_to_json(value));
    settings[key] = list.size() == 1 ? list[0] : list;
  }
  return settings;
}

/// Where runs differ in their fields, each form lists its own.
Json field_forms(const Journal& journal) {
  std::vector<std::vector<std::string>> runs(journal.forms().size());
  if (runs.size() > 1) {
    std::vector<std::string> ids = journal.ids();
    std::ranges::sort(ids);
    for (const std::string& id : ids) runs[journal.form_of(id)].push_back(id);
  }
  Json forms = Json::array();
  for (std::size_t k = 0; k < runs.size(); ++k) {
    const FieldForm& form = journal.forms()[k];
    forms.push_back(
        {{"columns", form.columns}, {"ends", form.has_ends}, {"lattice", form.is_lattice}});
    if (runs.size() > 1) forms.back()["runs"] = runs[k];
  }
  return forms;
}

}  // namespace

void write_manifest(const Folder& folder, SweepStatus status, const FolderLayout* target) {
  const Plan& plan = folder.plan();
  const auto now = std::chrono::system_clock::now();
  const std::size_t planned = plan.own_ids().size();
  constexpr std::array<const char*, 3> statuses{"running", "interrupted", "complete"};
  OwnFiles files = OwnFiles::of_results(target != nullptr ? *target : folder.layout());
  const Json manifest{
      {"format", folder_format},
      {"program", {{"version", version()}, {"commit", commit()}, {"numerics", numerics_version()}}},
      {"status", statuses.at(static_cast<std::size_t>(status))},
      {"runs", {{"planned", planned}, {"finished", planned - folder.runs_lacking()}}},
      {"shard", {{"index", plan.shard.index}, {"count", plan.shard.count}}},
      {"tables", files.tables()},
      {"name", plan.name},
      {"case", resolved_case(plan)},
      {"swept_keys", plan.swept_keys},
      {"labels", plan.label_names},
      {"output", plan.output},
      {"fields", field_forms(folder.journal())},
      {"reference", plan.reference ? Json(*plan.reference) : Json()},
      {"averaged", plan.averaged},
      {"backend", plan.names_a_gpu() ? "cuda" : "cpu"},
      {"partition", plan.partition ? Json(name_of(*plan.partition)) : Json()},
      {"hardware", {{"workers", plan.hardware}, {"processor", processor_name()}}},
      {"times",
       {{"started", utc_text(folder.opened())},
        {"written", utc_text(now)},
        {"seconds", std::chrono::duration<double>(now - folder.opened()).count()}}}};
  write_file(files.claim("manifest.json"), json_text(manifest, 2) + "\n", Durability::unsynced);
  files.commit();
}

bool says_running(const std::filesystem::path& folder) {
  const std::filesystem::path file = OwnFiles::of_results({folder}).find("manifest.json");
  if (!std::filesystem::exists(file)) return false;
  try {
    const Json manifest = Json::parse(read_bytes(file, limits::table_bytes));
    require_folder_format(whole_from_json(manifest.at("format")), folder.string());
    return manifest.at("status") == "running";
  } catch (const Json::exception&) {
    refuse(file.string(), "is damaged. Run the sweep again to rewrite it.");
  }
}

void check_manifest(const std::filesystem::path& folder) {
  if (says_running(folder))
    refuse(folder.string(),
           "its sweep is still running, or was killed. Run it again to finish it.");
}

}  // namespace compacton
