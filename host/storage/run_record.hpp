// A finished run as the journal keeps it. Its long tables are already text, rendered by the worker.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "compacton/result.hpp"
#include "host/machine/files.hpp"

namespace compacton {

struct RunRecord {
  std::string id;
  Parameters parameters;
  Verdict verdict;
  std::int64_t steps = 0;
  std::int64_t newton_iterations = 0;
  std::int64_t pivoted_steps = 0;
  double wall_seconds = 0;
  std::string backend;
  NumberTable last_row;
  Fingerprint field;
  std::size_t series_size = 0;  ///< The body is the rows of series.csv, then those of peaks.csv.

  Grid grid() const;
};

std::string encode_record(const RunResult& result, Fingerprint field);

/// Reads a frame's head.
std::optional<RunRecord> decode_record(std::string_view head);

}  // namespace compacton
