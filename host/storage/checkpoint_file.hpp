// A run or an analysis that is set aside, as one frame.
#pragma once

#include <filesystem>
#include <optional>
#include <string_view>

#include "host/machine/files.hpp"
#include "host/scheduler/job.hpp"
#include "host/storage/frame.hpp"

namespace compacton {

void write_checkpoint(const std::filesystem::path& file, const std::string& id,
                      const OutputSettings& output, const Checkpoint& checkpoint,
                      Durability durability);

/// Nothing if it belongs to another run or to other settings.
std::optional<Checkpoint> decode_checkpoint(const Frame& frame, const std::string& id,
                                            const RunSpec& run, const OutputSettings& output);

using NumberLists = std::vector<std::vector<double>>;

/// What a study has worked out about one run. It is unfinished as long as it has the run's state.
struct StoredAnalysis {
  NumberLists lists;
  std::optional<kernels::RunState> state = std::nullopt;
};

void write_analysis(const std::filesystem::path& file, const std::string& question,
                    const StoredAnalysis& analysis, Durability durability);

/// Nothing if the file is absent or damaged, or answers another question.
std::optional<StoredAnalysis> read_analysis(const std::filesystem::path& file,
                                            const std::string& question);

}  // namespace compacton
