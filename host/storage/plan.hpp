// What a folder is meant to hold. Its tables follow from the plan and the journal alone.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "compacton/hardware.hpp"
#include "host/cases/sweep_contents.hpp"

namespace compacton {

struct Plan {
  std::string name;
  OutputSettings output;
  Shard shard;
  std::vector<std::string> ids;  ///< Of the whole sweep, in its order.
  std::vector<int> shards;       ///< By run.
  std::vector<std::string> columns, swept_keys, label_names;
  std::vector<std::vector<std::string>> labels;  ///< By run, if there are any.
  std::optional<Parameter> reference;
  /// For an unstable run, its reruns with dt halved and with dx halved.
  std::map<std::string, std::array<std::string, 2>> autopsies;
  /// By run. These outlast the sweep that asked for them.
  std::map<std::string, Verification> verified;
  /// The case after overrides: each key with its values.
  std::vector<std::pair<std::string, std::vector<Value>>> settings;
  std::string hardware;
  std::optional<RingPartition> partition;     ///< Format 1 did not record it.
  std::vector<std::filesystem::path> inputs;  ///< The profiles that the case reads. Not stored.

  bool owns(std::size_t run) const { return shards[run] == shard.index; }
};

Plan plan_of(const Sweep::Contents& sweep, Shard shard);

std::string encode_plan(const Plan& plan);
/// Nothing if the text is damaged. Throws InputError for a later format.
std::optional<Plan> decode_plan(std::string_view text, std::string_view place);

/// The name, output settings and partition, which a manifest repeats. Nothing if it is damaged.
std::optional<Plan> plan_in_manifest(std::string_view text);

/// Why results made under one plan cannot stand beside those of another. Empty if they can.
std::string incompatibility(const Plan& stored, const Plan& wanted);

}  // namespace compacton
