// Factors that stay on a device, while right-hand sides travel there and back.
#include <algorithm>

#include "kernels/cuda/launches.hpp"

namespace compacton::kernels::cuda {
namespace {

class DeviceFactors final : public FactoredBatch {
 public:
  explicit DeviceFactors(int device) : device_(device) {}

  void factorise(const SystemBatch& batch) override {
    select_device(device_);
    size_ = batch.size;
    count_ = batch.count;
    const std::int64_t total = size_ * count_;
    staged_.reserve(5 * total);
    values_.reserve(5 * total);
    factors_.reserve(count_ * lasting_size(size_));
    SystemBatch on_device{size_, count_, {}, nullptr};
    for (int k = 0; k < 5; ++k) {
      std::copy_n(batch.bands[k], total, &staged_[k * total]);
      on_device.bands[k] = values_.data() + k * total;
    }
    stream_.upload(values_.data(), staged_.data(), 5 * total);
    launch_factorise(on_device, factors_.data(), stream_);
    stream_.synchronise();
  }

  void solve(const double* rhs, double* solutions) override {
    select_device(device_);
    const std::int64_t total = size_ * count_;
    std::copy_n(rhs, total, staged_.data());
    stream_.upload(values_.data(), staged_.data(), total);
    launch_factored_solve(size_, count_, factors_.data(), values_.data(), stream_);
    stream_.download(staged_.data(), values_.data(), total);
    stream_.synchronise();
    std::copy_n(staged_.data(), total, solutions);
  }

 private:
  int device_;
  std::int64_t size_ = 0, count_ = 0;
  Stream stream_;
  PinnedArray<double> staged_;
  DeviceArray<double> values_, factors_;
};

}  // namespace

std::unique_ptr<FactoredBatch> make_factored_batch(int device) {
  select_device(device);
  return std::make_unique<DeviceFactors>(device);
}

}  // namespace compacton::kernels::cuda
