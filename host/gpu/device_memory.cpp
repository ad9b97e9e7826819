#include "host/gpu/device_memory.hpp"

#include "host/engine/backend.hpp"

namespace slackness::gpu {

// A destructor has nobody to tell of a failure. The next checked call meets it if it lasts.
DeviceMemory::~DeviceMemory() {
  for (void* piece : pieces_) cudaFree(piece);
}

void* DeviceMemory::take_bytes(std::size_t bytes) {
  if (bytes == 0) return nullptr;
  const cudaError_t status = cudaMalloc(&pieces_.emplace_back(), bytes);
  if (status == cudaErrorMemoryAllocation) {
    cudaGetLastError();
    throw detail::GpuUnavailable("the device is out of memory");
  }
  check(status, "cudaMalloc");
  return pieces_.back();
}

bool is_on_device(const void* pointer, int device) {
  if (pointer == nullptr) return false;
  cudaPointerAttributes attributes{};
  SLACKNESS_CHECK(cudaPointerGetAttributes, &attributes, pointer);
  if (attributes.type == cudaMemoryTypeDevice && attributes.device != device)
    throw std::invalid_argument("an array is on GPU " + std::to_string(attributes.device) +
                                ", but the solver was made on GPU " + std::to_string(device));
  return attributes.type == cudaMemoryTypeDevice || attributes.type == cudaMemoryTypeManaged;
}

DeviceScope::DeviceScope(int device) {
  SLACKNESS_CHECK(cudaGetDevice, &before_);
  SLACKNESS_CHECK(cudaSetDevice, device);
}

DeviceScope::~DeviceScope() { cudaSetDevice(before_); }

}  // namespace slackness::gpu
