#include "host/gpu/device_memory.hpp"

namespace slackness::gpu {

// A destructor has nobody to tell of a failure. The next checked call meets it if it lasts.
DeviceMemory::~DeviceMemory() {
  const DeviceScope scope(device_);
  for (void* piece : pieces_) cudaFree(piece);
}

void* DeviceMemory::take_bytes(std::size_t bytes) {
  if (bytes == 0) return nullptr;
  const cudaError_t status = cudaMalloc(&pieces_.emplace_back(), bytes);
  if (status == cudaErrorMemoryAllocation) {
    cudaGetLastError();  // it is ours
    throw detail::GpuUnavailable("the device is out of memory");
  }
  check(status, "cudaMalloc");
  return pieces_.back();
}

}  // namespace slackness::gpu
