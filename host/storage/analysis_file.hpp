// What a study has worked out about one run, finished or not, as one frame.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "host/machine/files.hpp"

namespace compacton {

using NumberLists = std::vector<std::vector<double>>;

/// `question` says what was asked, and in which version of the lists' layout.
void write_analysis(const std::filesystem::path& file, const std::string& question,
                    const NumberLists& lists, Durability durability);

/// Nothing if the file is absent or damaged, or answers another question, or has other numerics.
std::optional<NumberLists> read_analysis(const std::filesystem::path& file,
                                         const std::string& question);

}  // namespace compacton
