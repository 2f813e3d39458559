#include "host/storage/run_record.hpp"

#include <cmath>
#include "host/diagnostics/peak_tracks.hpp"
#include "host/diagnostics/preview.hpp"
#include "host/diagnostics/series.hpp"
#include "host/output/csv.hpp"
#include "host/storage/frame.hpp"
#include "host/storage/json.hpp"

namespace compacton {

std::string encode_record(const RunResult& result, Fingerprint field) {
  std::string body;
  const std::size_t width = series_width(!std::isnan(result.adaptive.rejected));
  const auto measures = result.series.columns.subspan(series_columns.size());
  append_rows(body, result.id, result.series, width, measures.size());
  const auto cells = std::span(result.series.cells).last(result.series.columns.size());
  const auto last_row = cells.first(width);
  Json measured = Json::array();
  for (std::size_t i = 0; i < measures.size(); ++i)
    measured.push_back(Json::array({measures[i], cells[series_columns.size() + i]}));
  std::vector<float> film;
  for (const Snapshot& frame : result.preview) append_to_film(frame, film);
  std::string spectra;
  append_rows(spectra, result.id, result.spectra, result.spectra.columns.size());
  const Verdict& verdict = result.verdict;
  Json head{
      {"id", result.id},
      {"parameters", result.parameters},
      {"verdict", {verdict.cause, verdict.t_reached, verdict.t_failure, verdict.x_failure}},
      {"counts", {result.steps, result.newton_iterations, result.pivoted_steps}},
      {"wall_seconds", result.wall_seconds},
      {"backend", result.backend},
      {"numerics", result.numerics},
      {"preview", {result.preview.size(), film.size() * sizeof(float)}},
      {"adaptive", {result.adaptive.rejected, result.adaptive.dt_min, result.adaptive.dt_max}},
      {"grade", {result.grade.quality, result.grade.reason, result.grade.t}},
      {"last_row", std::vector(last_row.begin(), last_row.end())},
      {"measured", measured},
      {"field", {field.size, field.hash}},
      {"peak_width", result.peaks.columns.size()},
      {"spectra_size", spectra.size()},
      {"series_size", body.size()}};
  if (const FieldForm form{result.field_names, result.grid.has_ends, result.grid.is_lattice};
      form != FieldForm())
    head["form"] = Json::array({form.columns, form.has_ends, form.is_lattice});
  for (const FieldHeights& own : result.heights)
    head["heights"].push_back({own.whole, own.of_level, own.of_wave});
  append_rows(body, result.id, result.peaks, result.peaks.columns.size());
  body += spectra;
  if (!film.empty())
    body.append(reinterpret_cast<const char*>(film.data()), film.size() * sizeof(float));
  return frame_opening(json_text(head), {body}) + body;
}

std::optional<RunRecord> decode_record(std::string_view head) {
  try {
    const Json json = Json::parse(head);
    const Json& verdict = json.at("verdict");
    const Json& counts = json.at("counts");
    RunRecord record;
    record.id = json.at("id");
    record.parameters = json.at("parameters").get<Parameters>();
    record.verdict = {whole_from_json<Cause>(verdict.at(0)), verdict.at(1),
                      number_from_json(verdict.at(2)), number_from_json(verdict.at(3))};
    record.steps = whole_from_json(counts.at(0));
    record.newton_iterations = whole_from_json(counts.at(1));
    record.pivoted_steps = whole_from_json(counts.at(2));
    record.wall_seconds = json.at("wall_seconds");
    record.backend = json.at("backend");
    record.numerics = json.value("numerics", first_numerics);
    if (const Json steps = json.value("adaptive", Json()); !steps.is_null()) {
      record.adaptive = {number_from_json(steps.at(0)), number_from_json(steps.at(1)),
                         number_from_json(steps.at(2))};
    }
    if (const Json grade = json.value("grade", Json()); !grade.is_null()) {
      record.grade = {whole_from_json<Quality>(grade.at(0)), grade.at(1),
                      number_from_json(grade.at(2))};
    }
    if (const Json form = json.value("form", Json()); !form.is_null())
      record.form = {form.at(0).get<std::vector<std::string>>(), form.at(1), form.at(2)};
    for (const Json& own : json.value("heights", Json::array()))
      record.heights.push_back(
          {number_from_json(own.at(0)), number_from_json(own.at(1)), number_from_json(own.at(2))});
    record.field = {whole_from_json<std::uint64_t>(json.at("field").at(0)),
                    whole_from_json<std::uint64_t>(json.at("field").at(1))};
    record.series_size = whole_from_json<std::uint64_t>(json.at("series_size"));
    record.spectra_size = whole_from_json<std::size_t>(json.value("spectra_size", Json(0)));
    record.preview_size = whole_from_json<std::size_t>(json.value("preview", Json{0, 0}).at(1));
    record.peak_width =
        whole_from_json<std::size_t>(json.value("peak_width", Json(first_peak_width)));
    for (const Json& cell : json.at("last_row"))
      record.last_row.cells.push_back(number_from_json(cell));
    record.series_width = record.last_row.cells.size();
    record.last_row.cells.resize(series_columns.size(), not_applicable);
    std::vector<std::string> measures;
    for (const Json& measure : json.value("measured", Json::array())) {
      measures.push_back(measure.at(0));
      record.last_row.cells.push_back(number_from_json(measure.at(1)));
    }
    record.last_row.columns = series_columns_with(measures);
    const Cause cause = record.verdict.cause;
    const bool sane = is_series_width(record.series_width) &&
                      record.peak_width <= peak_columns.size() && cause >= Cause::none &&
                      cause <= Cause::step_size && record.grade.quality >= Quality::unknown &&
                      record.grade.quality <= Quality::spoiled;
    return sane ? std::optional(std::move(record)) : std::nullopt;
  } catch (const Json::exception&) {
    return std::nullopt;
  }
}

}  // namespace compacton
