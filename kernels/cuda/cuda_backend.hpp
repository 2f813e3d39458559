// The CUDA backend as the host sees it. Every failure throws MachineError.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "kernels/backend.hpp"
#include "kernels/system_batch.hpp"

namespace compacton::kernels::cuda {

struct Device {
  int index;
  std::string name, details;
};

struct Devices {
  std::vector<Device> found;
  std::string why_none;
};

/// Never throws.
Devices find_devices();

/// Empty if the library loads.
std::string why_no_cusparse();

/// A backend that keeps up to `most_live` runs on one device.
std::unique_ptr<Backend> make_backend(int device, std::size_t most_live);

enum class SolveMethod { block_per_system, thread_per_system, cusparse };

/// Solves without checking. Returns the device's seconds, without transfers or changes of layout.
double solve_unchecked(const SystemBatch& batch, double* solutions, int device, SolveMethod method);

}  // namespace compacton::kernels::cuda
