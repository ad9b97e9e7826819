// The devices, and how a backend stays with its own.
#pragma once

#include <optional>

#include "host/engine/backend.hpp"
#include "kernels/cuda/launch.hpp"
#include "slackness/gpu.hpp"

namespace slackness::gpu {

// As gpu_info, but it makes no context, and so cannot tell whether we have code for a device.
GpuInfo list_devices();

int current_device();

// Throws std::invalid_argument for the memory of another device.
detail::Residence residence_of(const void* pointer, int device);

// Whether kernels should use this pointer as it is.
inline bool is_on_device(const void* pointer, int device) {
  return residence_of(pointer, device) >= detail::Residence::managed;
}

// Makes a device current on this thread, for as long as it lives. Destructors use it, so it does
// not throw: the next checked call meets a failure that lasts.
class DeviceScope {
 public:
  explicit DeviceScope(int device);
  DeviceScope(const DeviceScope&) = delete;
  DeviceScope& operator=(const DeviceScope&) = delete;
  ~DeviceScope();

 private:
  std::optional<int> before_;
};

// A backend that belongs to the device that was current when it was made.
template <class Backend>
class OnDevice : public Backend {
 public:
  explicit OnDevice(cudaStream_t stream) : device_(current_device()), stream_(stream) {}

  detail::Residence residence_of(const void* pointer) const override {
    return gpu::residence_of(pointer, device_);
  }
  void wait_for_stream() const override {
    const DeviceScope scope(device_);
    SLACKNESS_CHECK(cudaStreamSynchronize, stream_);
  }

 protected:
  // For a destructor. The scope outlives the members of the derived class.
  void stay_on_device() { last_scope_.emplace(device_); }

  const int device_;
  cudaStream_t stream_;

 private:
  std::optional<DeviceScope> last_scope_;
};

}  // namespace slackness::gpu
