// A finished run as the journal keeps it. Its long tables are already text, rendered by the worker.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "host/diagnostics/run_columns.hpp"
#include "host/machine/files.hpp"

namespace compacton {

/// What a reader must know of a saved field, beside its numbers.
struct FieldForm {
  std::vector<std::string> columns{"u"};  ///< After t and x.
  bool has_ends = false, is_lattice = false;

  bool operator==(const FieldForm&) const = default;
};

struct RunRecord : RunFacts {
  FieldForm form;
  std::vector<FieldHeights> heights;
  Fingerprint field;
  /// The body is the rows of series.csv, of peaks.csv and of spectra.csv, and then the preview:
  /// each frame's time and values, as floats.
  std::size_t series_size = 0, spectra_size = 0, preview_size = 0;
  std::size_t series_width = 0, peak_width = 0;  ///< Those rows lack any column added since.
};

std::string encode_record(const RunResult& result, Fingerprint field);

/// Reads a frame's head.
std::optional<RunRecord> decode_record(std::string_view head);

}  // namespace compacton
