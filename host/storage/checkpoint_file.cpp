#include "host/storage/checkpoint_file.hpp"

#include <cstring>

#include "host/machine/files.hpp"
#include "host/storage/json.hpp"

namespace compacton {
namespace {

template <class Item>
std::string_view bytes_of(const std::vector<Item>& items) {
  return {reinterpret_cast<const char*>(items.data()), items.size() * sizeof(Item)};
}

/// False if the body is too short.
template <class Item>
bool take(std::string_view& body, std::size_t count, std::vector<Item>& items) {
  if (count > body.size() / sizeof(Item)) return false;
  items.resize(count);
  body.copy(reinterpret_cast<char*>(items.data()), count * sizeof(Item));
  body.remove_prefix(count * sizeof(Item));
  return true;
}

Json owner_of(const RunSpec& run, const OutputSettings& output) {
  return {{"id", run.id}, {"numerics", numerics_version}, {"output", output}};
}

}  // namespace

void write_checkpoint(const std::filesystem::path& file, const RunSpec& run,
                      const OutputSettings& output, const Checkpoint& checkpoint) {
  const auto& [progress, levels] = checkpoint.state;
  const Recording& recording = checkpoint.recording;
  std::vector<std::string_view> body{bytes_of(recording.series), bytes_of(recording.sightings)};
  for (const std::vector<double>& level : levels) body.push_back(bytes_of(level));
  std::vector<double> times;
  for (const Snapshot& snapshot : recording.snapshots) {
    times.push_back(snapshot.t);
    body.push_back(bytes_of(snapshot.u));
  }
  const Json head{
      {"owner", owner_of(run, output)},
      {"progress",
       {progress.step, progress.newton_iterations, progress.pivoted_steps, progress.guess_order}},
      {"wall_seconds", checkpoint.wall_seconds},
      {"series", recording.series.size()},
      {"sightings", recording.sightings.size()},
      {"snapshots", times}};

  AtomicFile stored(file);
  stored.write(frame_opening(json_text(head), body));
  for (const std::string_view piece : body) stored.write(piece);
  stored.commit(Durability::synced);
}

std::optional<Checkpoint> decode_checkpoint(const Frame& frame, const RunSpec& run,
                                            const OutputSettings& output) {
  try {
    const Json head = Json::parse(frame.head);
    if (head.at("owner") != owner_of(run, output)) return std::nullopt;
    Checkpoint checkpoint;
    auto& [progress, levels] = checkpoint.state;
    Recording& recording = checkpoint.recording;
    const Json& counts = head.at("progress");
    progress = {whole_from_json(counts.at(0)), whole_from_json(counts.at(1)),
                whole_from_json(counts.at(2)), whole_from_json(counts.at(3))};
    checkpoint.wall_seconds = head.at("wall_seconds");

    std::string_view body = frame.body;
    const auto points = static_cast<std::size_t>(run.model.grid.points);
    bool whole = take(body, whole_from_json(head.at("series")), recording.series) &&
                 take(body, whole_from_json(head.at("sightings")), recording.sightings);
    for (std::vector<double>& level : levels) whole = whole && take(body, points, level);
    for (const Json& t : head.at("snapshots")) {
      whole = whole && take(body, points, recording.snapshots.emplace_back(Snapshot{t, {}}).u);
    }
    const bool sane = progress.step >= 0 && progress.step < run.model.clock.steps() &&
                      progress.guess_order < kernels::level_count &&
                      recording.series.size() % series_columns.size() == 0;
    if (whole && sane && body.empty()) return checkpoint;
  } catch (const Json::exception&) {
    return std::nullopt;
  }
  return std::nullopt;
}

}  // namespace compacton
