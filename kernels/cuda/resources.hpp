// Checked calls, and owners of the runtime's streams, events and memory.
#pragma once

#include <cuda_runtime.h>

#include <atomic>
#include <cstddef>
#include <memory>
#include <string>
#include <thread>

#include "compacton/error.hpp"
#include "kernels/cuda/cuda_backend.hpp"

namespace compacton::kernels::cuda {

class OutOfMemory : public DeviceError {
 public:
  using DeviceError::DeviceError;
};

inline void check(cudaError_t status, const char* action) {
  if (status == cudaSuccess) return;
  cudaGetLastError();  // Clears it, or a later launch would report it.
  const std::string message =
      std::string("CUDA failed to ") + action + ": " + cudaGetErrorString(status);
  if (status == cudaErrorMemoryAllocation) throw OutOfMemory(message);
  throw DeviceError(message);
}

/// Throws for a device that has hung, since any call to it might never return.
void select_device(int device);
/// Then memory is left to the end of the process, since freeing it waits for all kernels.
bool has_any_device_hung();

/// Freeing memory waits for every kernel, without limit. So this first waits, with a limit, for the
/// work that the calling thread has queued. Throws DeviceError.
void finish_own_work();
/// The same for a destructor. False if the memory must be left alone.
bool is_safe_to_free() noexcept;

/// A failure to release is left unreported: it only follows an error that is already on its way.
template <auto Release>
struct Releaser {
  template <class Handle>
  void operator()(Handle handle) const {
    if (!has_any_device_hung()) Release(handle);
  }
};

enum class Memory { device, pinned };

template <class Item, Memory Kind>
class Array {
 public:
  Array() = default;
  explicit Array(std::size_t size) { reserve(size); }

  /// Grows if need be, and then forgets its contents.
  void reserve(std::size_t size) {
    if (size <= size_) return;
    if (items_) finish_own_work();
    *this = {};
    void* memory = nullptr;
    check(Kind == Memory::device ? cudaMalloc(&memory, size * sizeof(Item))
                                 : cudaMallocHost(&memory, size * sizeof(Item)),
          "allocate memory");
    items_.reset(static_cast<Item*>(memory));
    size_ = size;
  }

  std::size_t size() const { return size_; }
  Item* data() const { return items_.get(); }
  Item& operator[](std::size_t index) const { return data()[index]; }

 private:
  static void release(Item* items) {
    if (is_safe_to_free()) Kind == Memory::device ? cudaFree(items) : cudaFreeHost(items);
  }

  std::unique_ptr<Item, Releaser<release>> items_;
  std::size_t size_ = 0;
};

template <class Item>
using DeviceArray = Array<Item, Memory::device>;
template <class Item>
using PinnedArray = Array<Item, Memory::pinned>;

/// A stream, with a timer around part of its work.
class Stream {
 public:
  Stream();
  /// Stands for a stream that belongs to someone else.
  explicit Stream(cudaStream_t borrowed);
  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;
  ~Stream();

  /// To queue work on.
  cudaStream_t get() const {
    user_ = std::this_thread::get_id();
    return handle_;
  }

  template <class Item>
  void upload(Item* target, const Item* source, std::size_t count) const {
    check(cudaMemcpyAsync(target, source, count * sizeof(Item), cudaMemcpyHostToDevice, get()),
          "upload");
  }
  template <class Item>
  void download(Item* target, const Item* source, std::size_t count) const {
    check(cudaMemcpyAsync(target, source, count * sizeof(Item), cudaMemcpyDeviceToHost, get()),
          "download");
  }
  void set_patience(double seconds) { patience_ = seconds; }
  /// Throws if the work takes longer than its patience.
  void synchronise() const;
  /// Holds later work back until the other stream's last timed work is done.
  void follow(const Stream& other) const {
    check(cudaStreamWaitEvent(get(), other.stop_.get(), 0), "order two streams");
  }

  template <class Work>
  void timed(Work work) const {
    check(cudaEventRecord(start_.get(), get()), "record an event");
    work();
    check(cudaEventRecord(stop_.get(), get()), "record an event");
  }
  /// Of the last timed work, once it is done.
  double seconds() const {
    float milliseconds = 0;
    check(cudaEventElapsedTime(&milliseconds, start_.get(), stop_.get()), "read a timer");
    return milliseconds / 1000.0;
  }

 private:
  using Event = std::unique_ptr<CUevent_st, Releaser<cudaEventDestroy>>;

  std::unique_ptr<CUstream_st, Releaser<cudaStreamDestroy>> stream_;
  cudaStream_t handle_;
  Event start_, stop_;
  double patience_ = usual_patience;
  mutable std::atomic<std::thread::id> user_;  ///< Of work that may be unfinished.

  void enlist();
  friend void finish_own_work();
};

}  // namespace compacton::kernels::cuda
