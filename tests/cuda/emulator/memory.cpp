#include "tests/cuda/emulator/memory.hpp"

#include <sanitizer/asan_interface.h>
#include <sys/mman.h>

#include <cstring>
#include <map>
#include <mutex>

namespace emulator {
namespace {

constexpr std::size_t page = 4096;

struct Allocation {
  int device;
  std::size_t bytes;

  /// A page that is never opened follows these, and the sanitizer guards the slack before it.
  std::size_t open_bytes() const { return (bytes + page - 1) / page * page; }
};

std::mutex allocations_mutex;
std::map<char*, Allocation, std::less<>> allocations;

void protect(int device, int protection) {
  const std::scoped_lock lock(allocations_mutex);
  for (const auto& [memory, allocation] : allocations) {
    if (allocation.device == device) mprotect(memory, allocation.open_bytes(), protection);
  }
}

}  // namespace

void* allocate(int device, std::size_t bytes) {
  const Allocation allocation{device, bytes};
  const std::size_t open = allocation.open_bytes();
  auto* memory =
      static_cast<char*>(mmap(nullptr, open + page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
  mprotect(memory, open, PROT_READ | PROT_WRITE);
  std::memset(memory, 0xff, open);  // NaN as a double, and -1 as an index.
  ASAN_POISON_MEMORY_REGION(memory + bytes, open - bytes);
  if (device != pinned) mprotect(memory, open, PROT_NONE);
  const std::scoped_lock lock(allocations_mutex);
  allocations[memory] = allocation;
  return memory;
}

bool release(int device, void* memory) {
  const std::scoped_lock lock(allocations_mutex);
  const auto found = allocations.find(static_cast<char*>(memory));
  if (found == allocations.end() || found->second.device != device) return false;
  ASAN_UNPOISON_MEMORY_REGION(memory, found->second.open_bytes());
  munmap(memory, found->second.open_bytes() + page);
  allocations.erase(found);
  return true;
}

bool holds(int device, const void* memory, std::size_t bytes) {
  const std::scoped_lock lock(allocations_mutex);
  const auto* start = static_cast<const char*>(memory);
  auto found = allocations.upper_bound(start);
  if (found == allocations.begin()) return false;
  --found;
  return found->second.device == device && start + bytes <= found->first + found->second.bytes;
}

std::size_t bytes_in_use(int device) {
  const std::scoped_lock lock(allocations_mutex);
  std::size_t bytes = 0;
  for (const auto& [memory, allocation] : allocations)
    bytes += allocation.device == device ? allocation.bytes : 0;
  return bytes;
}

DeviceAccess::DeviceAccess(int device) : device_(device) {
  protect(device_, PROT_READ | PROT_WRITE);
}

DeviceAccess::~DeviceAccess() {
  protect(device_, PROT_NONE);
}

}  // namespace emulator
