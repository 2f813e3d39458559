// The ranks of an MPI job. Rank 0 runs the sweep as usual, and the others serve it.
#pragma once

#include <memory>

namespace compacton {

class Cluster {
 public:
  /// Starts MPI if a launcher started this process with others. Otherwise it stands alone.
  Cluster();
  /// On rank 0, lets the other ranks return from `serve`.
  ~Cluster();  // NOLINT(bugprone-exception-escape)
  Cluster(const Cluster&) = delete;
  Cluster& operator=(const Cluster&) = delete;

  int rank() const;
  int size() const;
  /// On any rank but 0, computes the runs that rank 0 hands out. `should_stop` may be null.
  void serve(bool (*should_stop)());

  class Network;
  Network* network() const { return network_.get(); }

 private:
  std::unique_ptr<Network> network_;
};

}  // namespace compacton
