#pragma once

#include <chrono>
#include <functional>
#include <string>

#include "compacton/run.hpp"
#include "host/results/manifest.hpp"

namespace compacton {

/// Writes every table of a folder, and then its manifest. `note` may be empty.
Summary publish(const Folder& folder, SweepStatus status,
                std::chrono::system_clock::time_point started,
                const std::function<void(const std::string&)>& note);

}  // namespace compacton
