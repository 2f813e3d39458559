// Holds the caller to the documented contract of gpsvInterleavedBatch, and solves with LAPACK.
#include <cusparse.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <utility>

#include "kernels/lapack/folded_band.hpp"
#include "tests/cuda/emulator/emulator.hpp"

struct cusparseContext {  // NOLINT(readability-identifier-naming)
  cudaStream_t stream = nullptr;
};

namespace {

std::size_t workspace_bytes(int m, int count) {
  return 2 * sizeof(double) * m * count + 128;
}

void solve_open_system(const std::array<double*, 5>& bands, double* x, std::int64_t m,
                       std::int64_t count, int system) {
  compacton::kernels::lapack::FoldedBand matrix(m);
  std::vector<double> values(m);
  for (std::int64_t i = 0; i < m; ++i) {
    std::array<double, 5> row{};
    for (int k = 0; k < 5; ++k) {
      row[k] =
          std::exchange(bands[k][i * count + system], std::nan(""));  // The bands are overwritten.
      const bool is_outside = i + k - 2 < 0 || i + k - 2 >= m;
      if (is_outside && row[k] != 0)
        throw emulator::Violation("a band entry outside the matrix is not zero");
    }
    matrix.add_row(i, row);
    values[i] = x[i * count + system];
  }
  matrix.factorise();  // There is no status per system. A singular one gives infinities.
  matrix.solve(values);
  for (std::int64_t i = 0; i < m; ++i) x[i * count + system] = values[i];
}

}  // namespace

cusparseStatus_t cusparseCreate(cusparseHandle_t* handle) {
  *handle = new cusparseContext;
  return CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t cusparseDestroy(cusparseHandle_t handle) {
  delete handle;
  return CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t cusparseSetStream(cusparseHandle_t handle, cudaStream_t stream) {
  handle->stream = stream;
  return CUSPARSE_STATUS_SUCCESS;
}

const char* cusparseGetErrorString(cusparseStatus_t status) {
  return status == CUSPARSE_STATUS_INVALID_VALUE ? "invalid value" : "execution failed";
}

cusparseStatus_t cusparseDgpsvInterleavedBatch_bufferSizeExt(
    cusparseHandle_t /*handle*/, int algo, int m, const double* /*ds*/, const double* /*dl*/,
    const double* /*d*/, const double* /*du*/, const double* /*dw*/, const double* /*x*/, int count,
    std::size_t* bytes) {
  *bytes = workspace_bytes(m, count);
  return algo == 0 && m >= 3 && count >= 1 ? CUSPARSE_STATUS_SUCCESS
                                           : CUSPARSE_STATUS_INVALID_VALUE;
}

cusparseStatus_t cusparseDgpsvInterleavedBatch(cusparseHandle_t handle, int algo, int m, double* ds,
                                               double* dl, double* d, double* du, double* dw,
                                               double* x, int count, void* buffer) {
  if (algo != 0 || m < 3 || count < 1 || reinterpret_cast<std::uintptr_t>(buffer) % 128 != 0)
    return CUSPARSE_STATUS_INVALID_VALUE;
  const auto work = [=] {
    std::fill_n(static_cast<char*>(buffer), workspace_bytes(m, count), 1);
    for (int system = 0; system < count; ++system)
      solve_open_system({ds, dl, d, du, dw}, x, m, count, system);
  };
  const cudaError_t status =
      emulator::enqueue(handle->stream, work, {ds, dl, d, du, dw, x, buffer});
  return status == cudaSuccess ? CUSPARSE_STATUS_SUCCESS : CUSPARSE_STATUS_EXECUTION_FAILED;
}
