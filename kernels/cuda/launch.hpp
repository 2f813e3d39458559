// A checked launch. It avoids the <<< >>> syntax, so that a host compiler can read the .cu files.
#pragma once

#include <climits>

#include "kernels/cuda/launches.hpp"

namespace compacton::kernels::cuda {

struct LaunchSize {
  std::int64_t blocks;
  int threads = block_threads;
  std::size_t shared_bytes = 0;
  bool is_cooperative = false;  ///< The runtime then keeps all blocks resident, or refuses.
};

template <class... Parameters, class... Arguments>
void launch(void (*kernel)(Parameters...), LaunchSize size, const Stream& stream,
            Arguments... arguments) {
  if (size.blocks > INT_MAX)
    throw MachineError("the batch needs more blocks than one launch allows");
  cudaLaunchAttribute together{};
  together.id = cudaLaunchAttributeCooperative;
  together.val.cooperative = 1;
  cudaLaunchConfig_t config{};
  config.gridDim = dim3(static_cast<unsigned>(size.blocks));
  config.blockDim = dim3(size.threads);
  config.dynamicSmemBytes = size.shared_bytes;
  config.stream = stream.get();
  config.attrs = &together;
  config.numAttrs = size.is_cooperative ? 1 : 0;
  check(cudaLaunchKernelEx(&config, kernel, arguments...), "launch a kernel");
}

}  // namespace compacton::kernels::cuda
