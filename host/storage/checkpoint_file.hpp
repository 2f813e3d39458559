// A run that is set aside, as one frame.
#pragma once

#include <filesystem>
#include <optional>
#include <string_view>

#include "host/scheduler/job.hpp"
#include "host/storage/frame.hpp"

namespace compacton {

void write_checkpoint(const std::filesystem::path& file, const RunSpec& run,
                      const OutputSettings& output, const Checkpoint& checkpoint);

/// Nothing if it belongs to another run or to other settings.
std::optional<Checkpoint> decode_checkpoint(const Frame& frame, const RunSpec& run,
                                            const OutputSettings& output);

}  // namespace compacton
