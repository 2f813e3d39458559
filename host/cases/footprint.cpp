#include "host/cases/footprint.hpp"

#include "host/diagnostics/series.hpp"
#include "host/model/run_coefficients.hpp"
#include "kernels/stepping.hpp"

namespace compacton {

Footprint footprint_of(const RunSpec& run, const OutputSettings& output) {
  const double row_as_text = 500 + 25 * static_cast<double>(output.measures.size());
  constexpr double spectrum_row_as_text = 70;
  constexpr double scratch_fields = 1;
  const std::int64_t points = run.model.grid.points;
  const Clock& clock = run.model.clock;
  const bool saves_fields = output.fields != "none";
  const auto snapshots =
      static_cast<double>(1 + (saves_fields ? steps_at(output.snapshots, clock).size() : 0));
  const double rows = 1 + clock.duration / output.interval(clock);

  const auto field = static_cast<double>(run.model.unknowns() * sizeof(double));
  const kernels::RunCoefficients coefficients = coefficients_of(run.model);
  const kernels::SteppingBytes bytes = stepping_of(coefficients).bytes(coefficients);
  const double powers =
      static_cast<double>(steps_at(output.spectra, clock).size()) * static_cast<double>(points) / 2;
  const double spectra = powers * spectrum_row_as_text;
  const double series = rows * (sizeof(SeriesRow) + 2 * row_as_text);
  const double memory = static_cast<double>(bytes.integrator) +
                        field * (kernels::level_count + scratch_fields + snapshots) + series +
                        3 * spectra;
  const double numbers_a_point = output.fields == "csv" ? 4.5 : 3;
  return {
      memory, memory + static_cast<double>(bytes.redone_step),
      2 * (rows * row_as_text + spectra) + (saves_fields ? snapshots * field * numbers_a_point : 0),
      series};
}

}  // namespace compacton
