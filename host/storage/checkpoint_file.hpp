// A run that is set aside, as one frame.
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

}  // namespace compacton
