#include "host/storage/checkpoint_file.hpp"

#include <cstring>

#include "host/machine/files.hpp"
#include "host/storage/json.hpp"

namespace compacton::kernels {
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(StepControl, times, dt, dt_min, dt_max, rejected_steps,
                                   crawling_steps)
}  // namespace compacton::kernels

namespace compacton {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(OctaveErrors, t, from_dx, from_dt, reached)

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

/// Returns the time and size of each.
Json add_frames(const std::vector<Snapshot>& frames, std::vector<std::string_view>& body) {
  Json sizes = Json::array();
  for (const Snapshot& frame : frames) {
    sizes.push_back({frame.t, frame.u.size()});
    body.push_back(bytes_of(frame.u));
  }
  return sizes;
}

bool take_frames(std::string_view& body, const Json& sizes, std::vector<Snapshot>& frames) {
  return std::all_of(sizes.begin(), sizes.end(), [&](const Json& size) {
    return take(body, whole_from_json(size.at(1)), frames.emplace_back(Snapshot{size.at(0), {}}).u);
  });
}

/// Format 1 stored a sighting without its background.
bool take_sightings(std::string_view& body, std::size_t count, std::size_t size,
                    std::vector<Sighting>& sightings) {
  if (size == 0 || size > sizeof(Sighting) || count > body.size() / size) return false;
  for (; count > 0; --count, body.remove_prefix(size)) {
    body.copy(reinterpret_cast<char*>(&sightings.emplace_back()), size);
  }
  return true;
}

/// Gives each row an empty cell for every column that was added since it was stored.
std::vector<double> widened_series(const std::vector<double>& cells, std::size_t width) {
  std::vector<double> series;
  for (auto row = cells.begin(); row != cells.end(); row += static_cast<std::ptrdiff_t>(width)) {
    series.insert(series.end(), row, row + static_cast<std::ptrdiff_t>(width));
    series.insert(series.end(), series_columns.size() - width, not_applicable);
  }
  return series;
}

}  // namespace

void write_checkpoint(const std::filesystem::path& file, const std::string& id,
                      const OutputSettings& output, const Checkpoint& checkpoint,
                      Durability durability) {
  const auto& [progress, levels] = checkpoint.state;
  const Recording& recording = checkpoint.recording;
  std::vector<std::string_view> body{bytes_of(recording.series), bytes_of(recording.sightings)};
  for (const std::vector<double>& level : levels) body.push_back(bytes_of(level));
  std::vector<double> times;
  for (const Snapshot& snapshot : recording.snapshots) {
    times.push_back(snapshot.t);
    body.push_back(bytes_of(snapshot.u));
  }
  const Json frames = add_frames(recording.preview, body);
  const Json spectra = add_frames(recording.spectra, body);
  const CoarseCompanion& companion = recording.companion;
  body.push_back(bytes_of(companion.u));
  body.push_back(bytes_of(recording.measured));
  const Json head{
      {"owner", {{"id", id}, {"output", output}}},
      {"numerics", checkpoint.numerics},
      {"series_width", series_columns.size()},
      {"progress",
       {progress.step, progress.newton_iterations, progress.pivoted_steps, progress.guess_order}},
      {"wall_seconds", checkpoint.wall_seconds},
      {"control", progress.control},
      {"preview", frames},
      {"spectra", spectra},
      {"interpolated_samples", recording.interpolated_samples},
      {"errors", recording.errors},
      {"companion", {companion.t, companion.error, companion.amplification, companion.u.size()}},
      {"series", recording.series.size()},
      {"sightings", recording.sightings.size()},
      {"sighting_size", sizeof(Sighting)},
      {"snapshots", times}};

  AtomicFile stored(file);
  stored.write(frame_opening(json_text(head), body));
  for (const std::string_view piece : body) stored.write(piece);
  stored.commit(durability);
}

std::optional<Checkpoint> decode_checkpoint(const Frame& frame, const std::string& id,
                                            const RunSpec& run, const OutputSettings& output) {
  try {
    const Json head = Json::parse(frame.head);
    const Json& owner = head.at("owner");
    if (owner.at("id") != id || owner.at("output").get<OutputSettings>() != output)
      return std::nullopt;
    Checkpoint checkpoint;
    auto& [progress, levels] = checkpoint.state;
    Recording& recording = checkpoint.recording;
    const Json& counts = head.at("progress");
    progress = {whole_from_json(counts.at(0)), whole_from_json(counts.at(1)),
                whole_from_json(counts.at(2)), whole_from_json(counts.at(3))};
    const Clock& clock = run.model.clock;
    if (clock.is_adaptive()) head.at("control").get_to(progress.control);
    recording.interpolated_samples = whole_from_json(head.value("interpolated_samples", Json(0)));
    checkpoint.wall_seconds = head.at("wall_seconds");

    checkpoint.numerics = head.value("numerics", first_numerics);
    const auto width =
        whole_from_json<std::size_t>(head.value("series_width", Json(first_series_width)));
    std::string_view body = frame.body;
    const auto points = static_cast<std::size_t>(run.model.grid.points);
    bool whole =
        take(body, whole_from_json(head.at("series")), recording.series) &&
        take_sightings(body, whole_from_json(head.at("sightings")),
                       whole_from_json(head.value("sighting_size", Json(32))), recording.sightings);
    for (std::vector<double>& level : levels) whole = whole && take(body, points, level);
    for (const Json& t : head.at("snapshots")) {
      whole = whole && take(body, points, recording.snapshots.emplace_back(Snapshot{t, {}}).u);
    }
    whole = whole && take_frames(body, head.value("preview", Json::array()), recording.preview) &&
            take_frames(body, head.value("spectra", Json::array()), recording.spectra);
    recording.errors = head.value("errors", OctaveErrors());
    if (const Json coarse = head.value("companion", Json()); !coarse.is_null()) {
      recording.companion = {coarse.at(0), {}, coarse.at(1), coarse.at(2)};
      const auto size = whole_from_json<std::size_t>(coarse.at(3));
      whole = whole && (size == 0 || size == CoarseCompanion::points_for(run.model.grid)) &&
              take(body, size, recording.companion.u);
    }
    const bool sane = progress.step >= 0 &&
                      (clock.is_adaptive() ? progress.control.times[0] < clock.duration
                                           : progress.step < clock.steps()) &&
                      progress.guess_order < kernels::level_count && is_series_width(width) &&
                      recording.series.size() % width == 0;
    if (!whole || !sane ||
        !take(body, recording.series.size() / width * output.measures.size(), recording.measured) ||
        !body.empty())
      return std::nullopt;
    recording.series = widened_series(recording.series, width);
    return checkpoint;
  } catch (const Json::exception&) {
    return std::nullopt;
  }
}

}  // namespace compacton
