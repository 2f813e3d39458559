#include "host/storage/plan.hpp"

#include <fmt/format.h>
#include <xxhash.h>

#include "host/input/number.hpp"
#include "host/input/words.hpp"
#include "host/storage/frame.hpp"
#include "host/storage/json.hpp"

namespace compacton {
namespace {

constexpr int first_format_with_checksum = 3;

/// Of everything in the plan but the checksum itself.
std::string checksum_of(const Json& plan) {
  const std::string text = json_text(plan);
  return fmt::format("{:016x}", XXH3_64bits(text.data(), text.size()));
}

std::optional<RingPartition> partition_in(const Json& json) {
  const Json cut = json.value("partition", Json());
  if (cut.is_null()) return std::nullopt;
  return cut == "device" ? RingPartition::device : RingPartition::cpu;
}

}  // namespace

Plan plan_of(const Sweep::Contents& sweep, Shard shard) {
  Plan plan;
  plan.name = sweep.name;
  plan.output = sweep.output;
  plan.shard = shard;
  plan.shards = sweep.shards(shard);
  plan.columns = sweep.columns;
  plan.swept_keys = sweep.swept_keys;
  plan.label_names = sweep.space.label_names();
  plan.reference = sweep.study.reference;
  plan.averaged = sweep.study.averaged;
  for (const auto& [name, profile] : sweep.space.profiles())
    plan.inputs.emplace_back(profile->name());
  for (const ListedRun& run : sweep.runs) {
    plan.ids.push_back(run.id);
    if (!plan.label_names.empty()) plan.labels.push_back(sweep.space.labels(run.combination));
  }
  for (const Axis& axis : sweep.space.axes()) {
    for (std::size_t key = 0; key < axis.keys.size(); ++key) {
      std::vector<Value> values;
      for (std::size_t row = 0; row < axis.rows(); ++row) {
        if (axis.cell(row, key)) values.push_back(*axis.cell(row, key));
      }
      if (!values.empty()) plan.settings.emplace_back(axis.keys[key], std::move(values));
    }
  }
  return plan;
}

std::vector<std::string> Plan::own_ids() const {
  std::vector<std::string> own;
  for (std::size_t i = 0; i < ids.size(); ++i) {
    if (owns(i)) own.push_back(ids[i]);
  }
  return own;
}

std::vector<std::string> Plan::own_ids_and_reruns() const {
  std::vector<std::string> own = own_ids();
  for (const auto& [id, reruns] : autopsies)
    own.insert(own.end(), reruns.begin(), std::ranges::find(reruns, ""));  // A lattice has one.
  return own;
}

void Plan::add(const std::string& id, std::vector<std::string> own_labels) {
  ids.push_back(id);
  shards.push_back(0);
  if (!label_names.empty()) labels.push_back(std::move(own_labels));
}

Plan plan_of_study(const Sweep::Contents& sweep) {
  Plan plan = plan_of(sweep, {});
  plan.reference.reset();
  plan.averaged.clear();
  plan.ids.clear();
  plan.shards.clear();
  plan.labels.clear();
  return plan;
}

std::string encode_plan(const Plan& plan) {
  Json settings = Json::array();
  for (const auto& [key, values] : plan.settings) {
    Json list = Json::array();
    for (const Value& value : values) list.push_back(value_to_json(value));
    settings.push_back(Json::array({key, std::move(list)}));
  }
  // As text, since JSON has no infinity.
  Json verified = Json::object();
  for (const auto& [id, run] : plan.verified) {
    verified[id] = {fmt::to_string(run.found.error_dx),
                    fmt::to_string(run.found.error_dt),
                    fmt::to_string(run.found.sensitivity),
                    fmt::to_string(run.error_mu),
                    run.reruns,
                    fmt::to_string(run.of_small_wave.from_dx),
                    fmt::to_string(run.of_small_wave.from_dt)};
  }
  Json json({{"format", folder_format},
             {"name", plan.name},
             {"output", plan.output},
             {"shard", {plan.shard.index, plan.shard.count}},
             {"ids", plan.ids},
             {"shards", plan.shards},
             {"columns", plan.columns},
             {"swept_keys", plan.swept_keys},
             {"label_names", plan.label_names},
             {"labels", plan.labels},
             {"reference", plan.reference ? Json(*plan.reference) : Json()},
             {"averaged", plan.averaged},
             {"autopsies", plan.autopsies},
             {"verified", verified},
             {"checks", plan.checks},
             {"question", plan.question},
             {"partition", plan.partition ? Json(name_of(*plan.partition)) : Json()},
             {"settings", settings},
             {"hardware", plan.hardware}});
  json["checksum"] = checksum_of(json);
  return json_text(json);
}

std::optional<Plan> decode_plan(std::string_view text, std::string_view place) {
  try {
    Json json = Json::parse(text);
    const std::int64_t format = whole_from_json(json.at("format"));
    require_folder_format(format, place);
    if (format >= first_format_with_checksum || json.contains("checksum")) {
      const std::string stored = json.at("checksum");
      json.erase("checksum");
      if (stored != checksum_of(json)) return std::nullopt;
    }
    Plan plan;
    json.at("name").get_to(plan.name);
    json.at("output").get_to(plan.output);
    plan.shard = {whole_from_json<int>(json.at("shard").at(0)),
                  whole_from_json<int>(json.at("shard").at(1))};
    json.at("ids").get_to(plan.ids);
    for (const Json& shard : json.at("shards")) plan.shards.push_back(whole_from_json<int>(shard));
    json.at("columns").get_to(plan.columns);
    json.at("swept_keys").get_to(plan.swept_keys);
    json.at("label_names").get_to(plan.label_names);
    json.at("labels").get_to(plan.labels);
    if (!json.at("reference").is_null()) plan.reference = json.at("reference").get<Parameter>();
    plan.averaged = json.value("averaged", plan.averaged);
    json.at("autopsies").get_to(plan.autopsies);
    const Json verified = json.value("verified", Json::object());
    for (const auto& [id, found] : verified.items()) {
      const auto number = [&texts = found](int i) {
        return parse_number(texts.at(i).get<std::string>()).value_or(not_applicable);
      };
      const bool has_mu = found.size() > 3;
      plan.verified[id] = {{number(0), number(1), number(2)},
                           has_mu ? number(3) : not_applicable,
                           has_mu ? found.at(4).get<std::string>() : ""};
      if (found.size() > 5) plan.verified[id].of_small_wave = {number(5), number(6)};
    }
    plan.checks = json.value("checks", plan.checks);
    plan.question = json.value("question", "");
    for (const Json& setting : json.at("settings")) {
      std::vector<Value>& values =
          plan.settings.emplace_back(setting.at(0), std::vector<Value>()).second;
      for (const Json& value : setting.at(1)) values.push_back(value_from_json(value));
    }
    plan.partition = partition_in(json);
    json.at("hardware").get_to(plan.hardware);
    const std::size_t runs = plan.ids.size();
    const bool fits =
        plan.shards.size() == runs && plan.labels.size() == (plan.label_names.empty() ? 0 : runs);
    return fits ? std::optional(std::move(plan)) : std::nullopt;
  } catch (const Json::exception&) {
    return std::nullopt;
  }
}

std::optional<Plan> plan_in_manifest(std::string_view text) {
  try {
    const Json json = Json::parse(text);
    Plan plan;
    json.at("name").get_to(plan.name);
    json.at("output").get_to(plan.output);
    plan.partition = partition_in(json);
    return plan;
  } catch (const Json::exception&) {
    return std::nullopt;
  }
}

/// Long lists may start alike, so it names a time that only one of them has.
static std::string other_times(const std::string& key, const std::vector<double>& stored,
                               const std::vector<double>& wanted) {
  std::vector<double> apart;
  std::ranges::set_symmetric_difference(stored, wanted, std::back_inserter(apart));
  const bool is_new = apart.empty() || std::ranges::binary_search(wanted, apart[0]);
  return fmt::format("output.{} at {} times {} t = {:g}, and this case has {} {} it", key,
                     stored.size(), is_new ? "without" : "with", apart.empty() ? 0 : apart[0],
                     wanted.size(), is_new ? "with" : "without");
}

std::string incompatibility(const Plan& stored, const Plan& wanted) {
  if (stored.output.measures != wanted.output.measures) {
    const auto text = [](const Parameters& measures) {
      std::vector<std::string> each;
      for (const auto& [name, formula] : measures) each.push_back(name + " = " + to_text(formula));
      return measures.empty() ? "none" : joined(each, "; ");
    };
    return fmt::format("other measurements: {}, and not {}", text(stored.output.measures),
                       text(wanted.output.measures));
  }
  for (const std::string study : {"floquet", "waves"}) {
    if (stored.question.starts_with(study) && !wanted.question.starts_with(study) &&
        stored.output.every != wanted.output.every)
      return "the command " + study + ", which takes a single step";
  }
  if (stored.output.is_for_summary_bars != wanted.output.is_for_summary_bars)
    return stored.output.is_for_summary_bars
               ? "the command converge for summaries"
               : "no summaries under converge, which samples them in its own way";
  const Json then = stored.output;
  const Json now = wanted.output;
  for (const auto& [key, value] : then.items()) {
    if (key == "summaries" || value == now.at(key)) continue;
    if (value.is_array()) return other_times(key, value, now.at(key));
    const auto text = [](const Json& setting) {
      return setting == 0 ? "the default" : setting.dump().substr(0, 60);
    };
    return fmt::format("output.{} set to {}, not {}", key, text(value), text(now.at(key)));
  }
  return {};
}

}  // namespace compacton
