#pragma once

#include <functional>
#include <string>

#include "compacton/run.hpp"
#include "host/results/manifest.hpp"
#include "host/storage/own_files.hpp"

namespace compacton {

using StudyTables = std::function<void(OwnFiles&)>;

/// Writes a folder's tables, removes any others that we wrote earlier, and then writes the
/// manifest. Only a complete sweep gets the tables of its `study`. Both functions may be empty.
Summary publish(const Folder& folder, SweepStatus status,
                const std::function<void(const std::string&)>& note, const StudyTables& study = {});

}  // namespace compacton
