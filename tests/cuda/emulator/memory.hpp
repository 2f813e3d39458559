// Device and pinned memory. Both start poisoned. Device memory faults on any touch by the host.
#pragma once

#include <cstddef>

namespace emulator {

inline constexpr int pinned = -1;  ///< In place of a device's index.

void* allocate(int device, std::size_t bytes);
/// False if that is not an allocation of that device.
bool release(int device, void* memory);
bool holds(int device, const void* memory, std::size_t bytes);
std::size_t bytes_in_use(int device);

/// While it lives, the device's memory can be touched.
class DeviceAccess {
 public:
  explicit DeviceAccess(int device);
  ~DeviceAccess();

 private:
  int device_;
};

}  // namespace emulator
