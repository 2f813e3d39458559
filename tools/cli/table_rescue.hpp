// mpirun kills its ranks a second after it passes a signal on, which a large sweep's tables
// outlast.
#pragma once

#include <filesystem>

namespace compacton::cli {

/// A process outside the launcher's reach. If we die between `arm` and the destructor, it runs
/// `compacton tables` on the folder.
class TableRescue {
 public:
  explicit TableRescue(const std::filesystem::path& folder);
  ~TableRescue();
  TableRescue(const TableRescue&) = delete;
  TableRescue& operator=(const TableRescue&) = delete;

  /// Safe in a signal handler. It does nothing while there is no rescue.
  static void arm();
};

}  // namespace compacton::cli
