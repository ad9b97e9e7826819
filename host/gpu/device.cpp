#include "host/gpu/device.hpp"

#include "kernels/cuda/compaction.hpp"

namespace slackness {
namespace gpu {
namespace {

// The failed call has made this the thread's last error, which the caller must not take for theirs.
std::string explain(cudaError_t status) {
  if (status == cudaSuccess) return "";
  cudaGetLastError();
  return status == cudaErrorInsufficientDriver
             ? "there is no NVIDIA driver, or it is too old for CUDA " +
                   std::to_string(CUDART_VERSION / 1000)
             : cudaGetErrorString(status);
}

}  // namespace

GpuInfo list_devices() {
  GpuInfo info;
  int count = 0;  // a failed call leaves it unwritten
  cudaError_t status = cudaGetDeviceCount(&count);
  for (int device = 0; status == cudaSuccess && device < count; ++device) {
    cudaDeviceProp properties{};
    status = cudaGetDeviceProperties(&properties, device);
    if (status == cudaSuccess)
      info.devices.push_back(
          {properties.name, 10 * properties.major + properties.minor, properties.totalGlobalMem});
  }
  info.problem = explain(status == cudaSuccess && count == 0 ? cudaErrorNoDevice : status);
  return info;
}

int current_device() {
  int device = 0;
  SLACKNESS_CHECK(cudaGetDevice, &device);
  return device;
}

detail::Residence residence_of(const void* pointer, int device) {
  if (pointer == nullptr) return detail::Residence::host;
  const DeviceScope scope(device);
  cudaPointerAttributes attributes{};
  SLACKNESS_CHECK(cudaPointerGetAttributes, &attributes, pointer);
  if (attributes.type == cudaMemoryTypeHost) return detail::Residence::pinned;
  if (attributes.type == cudaMemoryTypeManaged) return detail::Residence::managed;
  if (attributes.type != cudaMemoryTypeDevice) return detail::Residence::host;
  if (attributes.device != device)
    throw std::invalid_argument("an array is on GPU " + std::to_string(attributes.device) +
                                ", but the solver was made on GPU " + std::to_string(device));
  return detail::Residence::device;
}

DeviceScope::DeviceScope(int device) {
  int before = device;
  if (cudaGetDevice(&before) == cudaSuccess && before != device &&
      cudaSetDevice(device) == cudaSuccess)
    before_ = before;
}

DeviceScope::~DeviceScope() {
  if (before_) cudaSetDevice(*before_);
}

}  // namespace gpu

GpuInfo gpu_info() {
  GpuInfo info = gpu::list_devices();
  if (info.usable()) info.problem = gpu::explain(gpu::probe_device_code());
  return info;
}

}  // namespace slackness
