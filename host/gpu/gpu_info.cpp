#include "kernels/cuda/compaction.hpp"
#include "slackness/gpu.hpp"

namespace slackness {

GpuInfo gpu_info() {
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
  if (status == cudaSuccess) status = count == 0 ? cudaErrorNoDevice : gpu::probe_device_code();
  if (status == cudaSuccess) return info;
  cudaGetLastError();
  info.problem = status == cudaErrorInsufficientDriver
                     ? "there is no NVIDIA driver, or it is too old for CUDA " +
                           std::to_string(CUDART_VERSION / 1000)
                     : cudaGetErrorString(status);
  return info;
}

}  // namespace slackness
