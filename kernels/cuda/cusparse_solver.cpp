#include "kernels/cuda/cusparse_solver.hpp"

#include <dlfcn.h>

#include <array>

#include "kernels/cuda/cuda_backend.hpp"

namespace compacton::kernels::cuda {
namespace {

constexpr int qr_algorithm = 0;

struct CusparseLibrary {
  decltype(&cusparseCreate) create = nullptr;
  decltype(&cusparseDestroy) destroy = nullptr;
  decltype(&cusparseSetStream) set_stream = nullptr;
  decltype(&cusparseGetErrorString) error_string = nullptr;
  decltype(&cusparseDgpsvInterleavedBatch_bufferSizeExt) workspace_size = nullptr;
  decltype(&cusparseDgpsvInterleavedBatch) solve = nullptr;
  std::string fault;

  CusparseLibrary() {
    void* library = nullptr;
    for (const char* file :
         {COMPACTON_CUSPARSE_NAME, COMPACTON_CUSPARSE_FOLDER COMPACTON_CUSPARSE_NAME}) {
      if (library == nullptr) library = dlopen(file, RTLD_NOW);
    }
    if (library == nullptr) {
      fault = std::string("cuSPARSE does not load: ") + dlerror();
      return;
    }
    const auto bind = [&]<class Function>(Function& function, const char* name) {
      function = reinterpret_cast<Function>(dlsym(library, name));
      if (function == nullptr) fault = std::string("cuSPARSE has no ") + name;
    };
    bind(create, "cusparseCreate");
    bind(destroy, "cusparseDestroy");
    bind(set_stream, "cusparseSetStream");
    bind(error_string, "cusparseGetErrorString");
    bind(workspace_size, "cusparseDgpsvInterleavedBatch_bufferSizeExt");
    bind(solve, "cusparseDgpsvInterleavedBatch");
  }

  void check(cusparseStatus_t status) const {
    if (status != CUSPARSE_STATUS_SUCCESS)
      throw MachineError(std::string("cuSPARSE failed: ") + error_string(status));
  }
};

const CusparseLibrary& cusparse() {
  static const CusparseLibrary library;
  return library;
}

}  // namespace

std::string why_no_cusparse() {
  return cusparse().fault;
}

CusparseSolver::CusparseSolver(const Interleaved& open, const Stream& stream) : open_(open) {
  const CusparseLibrary& library = cusparse();
  if (!library.fault.empty()) throw MachineError(library.fault);
  cusparseHandle_t handle = nullptr;
  library.check(library.create(&handle));
  handle_.reset(handle);
  library.check(library.set_stream(handle, stream.get()));
  const auto& [a, b, c, d, e, x] = open.columns;
  std::size_t bytes = 0;
  library.check(library.workspace_size(handle, qr_algorithm, static_cast<int>(open.size), a, b, c,
                                       d, e, x, static_cast<int>(open.count), &bytes));
  workspace_.reserve(bytes);  // cudaMalloc aligns it to more than the 128 bytes required.
}

void CusparseSolver::solve() const {
  const auto& [a, b, c, d, e, x] = open_.columns;
  cusparse().check(cusparse().solve(handle_.get(), qr_algorithm, static_cast<int>(open_.size), a, b,
                                    c, d, e, x, static_cast<int>(open_.count), workspace_.data()));
}

void CusparseSolver::destroy(cusparseHandle_t handle) {
  cusparse().destroy(handle);
}

}  // namespace compacton::kernels::cuda
