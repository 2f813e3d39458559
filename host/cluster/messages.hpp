// What rank 0 tells the others. They never read the case, only the profiles that a run names.
#pragma once

#include <string>
#include <string_view>

#include "compacton/hardware.hpp"
#include "host/scheduler/job.hpp"
#include "host/storage/layout.hpp"

namespace compacton {

struct BatchOrder {
  FolderLayout layout;
  Hardware hardware;
  JobSettings settings;
  std::string question;  ///< Of the analysis, if the job is one.
};

std::string encode_batch_order(const BatchOrder& order);
BatchOrder decode_batch_order(std::string_view text);

std::string encode_run_order(const RunSpec& run);
/// `loaded` keeps the profiles from one run to the next.
RunSpec decode_run_order(std::string_view text, Profiles& loaded);

}  // namespace compacton
