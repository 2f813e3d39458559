// What a folder is meant to hold. Its tables follow from the plan and the journal alone.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "compacton/hardware.hpp"
#include "host/cases/sweep_contents.hpp"
#include "host/diagnostics/run_columns.hpp"

namespace compacton {

/// What `--verify` found of one run.
struct Verified {
  Verification found;
  double error_mu = not_applicable;
  std::string reruns = {};  ///< Their ids. Other ties between its keys give a run other reruns.
  SmallWaveErrors of_small_wave = {};
};

struct Plan {
  std::string name;
  OutputSettings output;
  Shard shard;
  std::vector<std::string> ids;  ///< Of the whole sweep, in its order.
  std::vector<int> shards;       ///< By run.
  std::vector<std::string> columns, swept_keys, label_names;
  std::vector<std::vector<std::string>> labels;  ///< By run, if there are any.
  std::optional<Parameter> reference;
  std::vector<std::string> averaged;
  /// For an unstable run, its reruns with dt halved and with dx halved.
  std::map<std::string, std::array<std::string, 2>> autopsies;
  /// By run. These outlast the sweep that asked for them.
  std::map<std::string, Verified> verified;
  /// Stored runs that serve a study, and are in no table.
  std::vector<std::string> checks;
  /// What `floquet`, `lyapunov` or `waves` asks of each run, if the folder is theirs.
  std::string question;
  /// The case after overrides: each key with its values.
  std::vector<std::pair<std::string, std::vector<Value>>> settings;
  std::string hardware;                       ///< What last computed runs here.
  std::optional<RingPartition> partition;     ///< Format 1 did not record it.
  std::vector<std::filesystem::path> inputs;  ///< The profiles that the case reads. Not stored.

  bool names_a_gpu() const { return hardware.starts_with("GPU"); }
  bool owns(std::size_t run) const { return shards[run] == shard.index; }
  std::vector<std::string> labels_of(std::size_t run) const {
    return labels.empty() ? std::vector<std::string>() : labels[run];
  }
  /// Of this shard, in sweep order.
  std::vector<std::string> own_ids() const;
  std::vector<std::string> own_ids_and_reruns() const;
  void add(const std::string& id, std::vector<std::string> own_labels);
};

Plan plan_of(const Sweep::Contents& sweep, Shard shard);
/// For a study that adds its runs as it goes. It has none yet.
Plan plan_of_study(const Sweep::Contents& sweep);

std::string encode_plan(const Plan& plan);
/// Nothing if the text is damaged. Throws InputError for a later format.
std::optional<Plan> decode_plan(std::string_view text, std::string_view place);

/// The name, output settings and partition, which a manifest repeats. Nothing if it is damaged.
std::optional<Plan> plan_in_manifest(std::string_view text);

/// Why results made under one plan cannot stand beside those of another. Empty if they can.
std::string incompatibility(const Plan& stored, const Plan& wanted);

}  // namespace compacton
