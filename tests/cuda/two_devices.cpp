// Gives the command line two emulated devices, and says at the end which of them it used.
#include <cstdio>

#include "tests/cuda/emulator/emulator.hpp"

namespace {

const struct TwoDevices {
  TwoDevices() { emulator::reset({.devices = 2}); }

  ~TwoDevices() {
    for (const int device : {0, 1}) {
      if (emulator::counts().launches.at(device) > 0)
        std::fprintf(stderr, "used device %d\n", device);
    }
  }
} two_devices;

}  // namespace
