#include "host/cluster/messages.hpp"

#include "compacton/error.hpp"
#include "compacton/version.hpp"
#include "host/cases/resolve_run.hpp"
#include "host/storage/json.hpp"

namespace compacton {

std::string encode_batch_order(const BatchOrder& order) {
  const auto& [layout, hardware, settings, question] = order;
  return json_text({{"numerics", numerics_version()},
                    {"folder", std::filesystem::absolute(layout.root).string()},
                    {"backend", hardware.backend},
                    {"threads", hardware.threads},
                    {"partition", hardware.partition.value_or(RingPartition::cpu)},
                    {"instructions", hardware.instructions ? Json(*hardware.instructions) : Json()},
                    {"output", settings.output},
                    {"checkpoint_seconds", std::min(settings.checkpoint_seconds, 1e300)},
                    {"largest_run_memory", settings.largest_run_memory},
                    {"runs", settings.runs},
                    {"needs_cpu", settings.needs_cpu},
                    {"question", question}});
}

BatchOrder decode_batch_order(std::string_view text) {
  const Json json = Json::parse(text);
  if (json.at("numerics") != numerics_version())
    throw MachineError("it runs another version of the program");
  BatchOrder order{{json.at("folder").get<std::string>()},
                   {json.at("backend"), json.at("threads"), std::nullopt,
                    json.at("partition").get<RingPartition>()},
                   {json.at("output").get<OutputSettings>(), json.at("checkpoint_seconds"),
                    json.at("largest_run_memory"), json.at("runs"), json.at("needs_cpu")},
                   json.at("question")};
  if (!json.at("instructions").is_null())
    order.hardware.instructions = json.at("instructions").get<InstructionSet>();
  if (!std::filesystem::exists(order.layout.plan())) {
    throw MachineError("it cannot see " + order.layout.root.string() +
                       ". All ranks need one file system.");
  }
  return order;
}

std::string encode_run_order(const RunSpec& run) {
  std::map<std::string, std::string> files;
  for (const auto& [name, profile] : run.profiles())
    files[name] = std::filesystem::absolute(profile->name());
  return json_text({{"id", run.id}, {"parameters", run.parameters}, {"files", files}});
}

RunSpec decode_run_order(std::string_view text, Profiles& loaded) {
  const Json json = Json::parse(text);
  for (const auto& [name, file] : json.at("files").items()) {
    if (!loaded.contains(name))
      loaded[name] = std::make_shared<ProfileSource>(file.get<std::string>());
  }
  RunSpec run = resolve_run(json.at("parameters").get<Parameters>(), loaded,
                            [](std::string_view) { return "rank 0"; });
  if (json.at("id") != run.id)
    throw MachineError("a file that run " + run.id + " reads has changed");
  return run;
}

}  // namespace compacton
