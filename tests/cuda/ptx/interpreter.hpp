// Executes PTX on the emulator's threads, in place of the kernels that the host compiler built.
#pragma once

#include "tests/cuda/emulator/emulator.hpp"
#include "tests/cuda/ptx/module.hpp"

namespace ptx {

struct Counts {
  std::int64_t instructions = 0;
  std::int64_t double_operations = 0;
  std::int64_t global_accesses = 0;
  std::int64_t generic_accesses = 0;  ///< Those global ones that do not name their space.
};

/// For `Settings::substitute`, on device 0. Both arguments must outlive its launches. An access
/// that is misaligned, or outside its space, is a Violation.
emulator::Substitute interpreter_of(const Module& module,
                                    std::map<std::string, Counts>& by_function);

}  // namespace ptx
