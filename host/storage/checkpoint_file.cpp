#include "host/storage/checkpoint_file.hpp"

#include <cmath>

#include "compacton/version.hpp"
#include "host/input/text_file.hpp"
#include "host/storage/json.hpp"

namespace compacton::kernels {
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(StepControl, times, dt, dt_min, dt_max, rejected_steps,
                                   crawling_steps)
}  // namespace compacton::kernels

namespace compacton {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(OctaveErrors, t, from_dx, from_dt, reached)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Extent, low, high, variation, recent)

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

void add_state(const kernels::RunState& state, Json& head, std::vector<std::string_view>& body) {
  const auto& [step, iterations, pivoted, guess_order, control] = state.progress;
  head["progress"] = {step, iterations, pivoted, guess_order};
  head["control"] = control;
  for (const std::vector<double>& level : state.levels) body.push_back(bytes_of(level));
}

bool take_state(const Json& head, std::string_view& body, std::size_t points,
                kernels::RunState& state) {
  const auto count = [&](int index) { return whole_from_json(head.at("progress").at(index)); };
  state.progress = {count(0), count(1), count(2), count(3),
                    head.value("control", kernels::StepControl())};
  return state.progress.step >= 0 && state.progress.guess_order < kernels::level_count &&
         std::ranges::all_of(state.levels, [&](auto& level) { return take(body, points, level); });
}

/// Format 3 kept the state of an unfinished `lyapunov` in the last five of its eight lists.
StoredAnalysis from_format_3(NumberLists lists) {
  if (lists.size() != 8) return {std::move(lists)};
  const std::vector<double>& at = lists[3];
  const auto count = [&](int index) { return std::llround(at.at(index)); };
  const std::int64_t crawling_steps = count(9);
  const kernels::StepControl control{
      {at[3], at[4], at[5], at[6]}, at[0], at[1], at[2], 0, crawling_steps};
  return {{lists[0], lists[1], lists[2]},
          kernels::RunState{{count(7), 0, 0, count(8), control},
                            {lists[4], lists[5], lists[6], lists[7]}}};
}

void write_frame(const std::filesystem::path& file, const Json& head,
                 const std::vector<std::string_view>& body, Durability durability) {
  AtomicFile stored(file);
  stored.write(frame_opening(json_text(head), body));
  for (const std::string_view piece : body) stored.write(piece);
  stored.commit(durability);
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
  const Recording& recording = checkpoint.recording;
  const CoarseCompanion& companion = recording.companion;
  Json head{
      {"owner", {{"id", id}, {"output", output}}},
      {"numerics", checkpoint.numerics},
      {"series_width", series_columns.size()},
      {"wall_seconds", checkpoint.wall_seconds},
      {"interpolated_samples", recording.interpolated_samples},
      {"heights", recording.heights},
      {"extents", recording.extents},
      {"errors", recording.errors},
      {"companion", {companion.t, companion.error, companion.amplification, companion.u.size()}},
      {"coarsest_companion", companion.coarsest.size()},
      {"series", recording.series.size()},
      {"sightings", recording.sightings.size()},
      {"sighting_size", sizeof(Sighting)},
      {"snapshots", Json::array()}};
  std::vector<std::string_view> body{bytes_of(recording.series), bytes_of(recording.sightings)};
  add_state(checkpoint.state, head, body);
  for (const Snapshot& snapshot : recording.snapshots) {
    head["snapshots"].push_back(snapshot.t);
    body.push_back(bytes_of(snapshot.u));
  }
  head["preview"] = add_frames(recording.preview, body);
  head["spectra"] = add_frames(recording.spectra, body);
  body.insert(body.end(),
              {bytes_of(companion.u), bytes_of(companion.coarsest), bytes_of(recording.measured)});
  write_frame(file, head, body, durability);
}

std::optional<Checkpoint> decode_checkpoint(const Frame& frame, const std::string& id,
                                            const RunSpec& run, const OutputSettings& output) {
  try {
    const Json head = Json::parse(frame.head);
    const Json& owner = head.at("owner");
    if (owner.at("id") != id || owner.at("output").get<OutputSettings>() != output)
      return std::nullopt;
    Checkpoint checkpoint;
    const kernels::Progress& progress = checkpoint.state.progress;
    Recording& recording = checkpoint.recording;
    const Clock& clock = run.model.clock;
    recording.interpolated_samples = whole_from_json(head.value("interpolated_samples", Json(0)));
    checkpoint.wall_seconds = head.at("wall_seconds");

    checkpoint.numerics = head.value("numerics", first_numerics);
    const auto width =
        whole_from_json<std::size_t>(head.value("series_width", Json(first_series_width)));
    std::string_view body = frame.body;
    const auto points = static_cast<std::size_t>(run.model.unknowns());
    bool whole = take(body, whole_from_json(head.at("series")), recording.series) &&
                 take_sightings(body, whole_from_json(head.at("sightings")),
                                whole_from_json(head.value("sighting_size", Json(32))),
                                recording.sightings) &&
                 take_state(head, body, points, checkpoint.state);
    for (const Json& t : head.at("snapshots")) {
      whole = whole && take(body, points, recording.snapshots.emplace_back(Snapshot{t, {}}).u);
    }
    whole = whole && take_frames(body, head.value("preview", Json::array()), recording.preview) &&
            take_frames(body, head.value("spectra", Json::array()), recording.spectra);
    recording.heights = head.value("heights", std::vector<double>());
    whole = whole && recording.heights.size() ==
                         (run.model.fields().count() > 1 ? run.model.fields().named.size() : 0);
    recording.errors = head.value("errors", OctaveErrors());
    if (const Json coarse = head.value("companion", Json()); !coarse.is_null()) {
      recording.companion = {coarse.at(0), {}, coarse.at(1), coarse.at(2)};
      const auto size = whole_from_json<std::size_t>(coarse.at(3));
      whole = whole && (size == 0 || size == CoarseCompanion::size_for(run.model)) &&
              take(body, size, recording.companion.u);
      const auto fewer = whole_from_json<std::size_t>(head.value("coarsest_companion", Json(0)));
      whole = whole && (fewer == 0 || fewer == CoarseCompanion::size_for(run.model, 2)) &&
              take(body, fewer, recording.companion.coarsest);
    }
    const bool sane = (clock.is_adaptive() ? progress.control.times[0] < clock.duration
                                           : progress.step < clock.steps()) &&
                      is_series_width(width) && recording.series.size() % width == 0;
    if (!whole || !sane ||
        !take(body, recording.series.size() / width * output.measures.size(), recording.measured) ||
        !body.empty())
      return std::nullopt;
    recording.series = widened_series(recording.series, width);
    const Fields& fields = run.model.fields();
    for (const NamedField& field : fields.named)  // For a format that has none.
      recording.extents.push_back(Extent::of(fields, field, checkpoint.state.levels[0]));
    recording.extents = head.value("extents", recording.extents);
    if (!recording.series.empty() && recording.extents.size() != fields.named.size())
      return std::nullopt;
    return checkpoint;
  } catch (const Json::exception&) {
    return std::nullopt;
  }
}

void write_analysis(const std::filesystem::path& file, const std::string& question,
                    const StoredAnalysis& analysis, Durability durability) {
  Json head{{"question", question},
            {"numerics", numerics_version()},
            {"sizes", Json::array()},
            {"points", analysis.state ? analysis.state->levels[0].size() : 0}};
  std::vector<std::string_view> body;
  for (const std::vector<double>& list : analysis.lists) {
    head["sizes"].push_back(list.size());
    body.push_back(bytes_of(list));
  }
  if (analysis.state) add_state(*analysis.state, head, body);
  make_folder(file.parent_path());
  write_frame(file, head, body, durability);
}

std::optional<StoredAnalysis> read_analysis(const std::filesystem::path& file,
                                            const std::string& question) {
  std::error_code absent;
  if (!std::filesystem::is_regular_file(file, absent)) return std::nullopt;
  const std::string bytes = read_bytes(file, UINTMAX_MAX);
  std::optional<Frame> frame = decode_frame(bytes);
  if (!frame) return std::nullopt;
  try {
    const Json head = Json::parse(frame->head);
    if (head.at("question") != question) return std::nullopt;
    StoredAnalysis analysis;
    for (const Json& size : head.at("sizes")) {
      if (!take(frame->body, whole_from_json(size), analysis.lists.emplace_back()))
        return std::nullopt;
    }
    if (!head.contains("points")) return from_format_3(std::move(analysis.lists));
    const auto points = whole_from_json<std::size_t>(head.at("points"));
    if (points > 0 && !take_state(head, frame->body, points, analysis.state.emplace()))
      return std::nullopt;
    return analysis;
  } catch (const Json::exception&) {
    return std::nullopt;
  }
}

}  // namespace compacton
