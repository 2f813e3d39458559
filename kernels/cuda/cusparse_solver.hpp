// cuSPARSE's batched pentadiagonal solve. The library is loaded on first use, so that the program
// starts on a machine without it.
#pragma once

#include <cusparse.h>

#include <memory>

#include "kernels/cuda/launches.hpp"

namespace compacton::kernels::cuda {

class CusparseSolver {
 public:
  CusparseSolver(const Interleaved& open, const Stream& stream);

  /// Overwrites the bands, and leaves the solutions in place of the right-hand sides.
  void solve() const;

 private:
  static void destroy(cusparseHandle_t handle);

  Interleaved open_;
  std::unique_ptr<cusparseContext, Releaser<destroy>> handle_;
  DeviceArray<char> workspace_;
};

}  // namespace compacton::kernels::cuda
