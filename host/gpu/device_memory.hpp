// Device memory that lives as long as its owner.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "host/gpu/device.hpp"

namespace slackness::gpu {

// Each piece is an allocation of its own: aligned to 256 bytes, and with its own bounds for a
// memory checker.
class DeviceMemory {
 public:
  explicit DeviceMemory(cudaStream_t stream) : device_(current_device()), stream_(stream) {}
  DeviceMemory(const DeviceMemory&) = delete;
  DeviceMemory& operator=(const DeviceMemory&) = delete;
  ~DeviceMemory();

  // Throws detail::GpuUnavailable if the device has no room.
  template <class T>
  T* take(std::size_t count) {
    return static_cast<T*>(take_bytes(count * sizeof(T)));
  }

  // For arrays of which a library or a struct's copy reads more than was written.
  template <class T>
  T* take_zeroed(std::size_t count) {
    T* const piece = take<T>(count);
    if (count > 0) SLACKNESS_CHECK(cudaMemsetAsync, piece, 0, count * sizeof(T), stream_);
    return piece;
  }

  template <class T>
  T* upload(std::span<const T> values) {
    T* const piece = take<T>(values.size());
    SLACKNESS_CHECK(cudaMemcpyAsync, piece, values.data(), values.size_bytes(),
                    cudaMemcpyHostToDevice, stream_);
    SLACKNESS_CHECK(cudaStreamSynchronize, stream_);
    return piece;
  }

 private:
  void* take_bytes(std::size_t bytes);

  int device_;
  cudaStream_t stream_;
  std::vector<void*> pieces_;
};

}  // namespace slackness::gpu
