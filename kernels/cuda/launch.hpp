// A checked launch. It avoids the <<< >>> syntax, so that a host compiler can read the .cu files.
#pragma once

#include <climits>

#include "kernels/cuda/launches.hpp"

namespace compacton::kernels::cuda {

template <class... Parameters, class... Arguments>
void launch(void (*kernel)(Parameters...), std::int64_t blocks, std::size_t shared_bytes,
            const Stream& stream, Arguments... arguments) {
  if (blocks > INT_MAX) throw MachineError("the batch needs more blocks than one launch allows");
  cudaLaunchConfig_t config{};
  config.gridDim = dim3(static_cast<unsigned>(blocks));
  config.blockDim = dim3(block_threads);
  config.dynamicSmemBytes = shared_bytes;
  config.stream = stream.get();
  check(cudaLaunchKernelEx(&config, kernel, arguments...), "launch a kernel");
}

}  // namespace compacton::kernels::cuda
