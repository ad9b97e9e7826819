#include "python/src/gpu_module.hpp"

#include "host/gpu/device_memory.hpp"

namespace slackness::gpu {
namespace {

template <class Real>
std::shared_ptr<const detail::GpuSupport<Real>> support(const tape::SharedTape& tape) {
  return tape ? tape::gpu_support<Real>(tape) : detail::affine_gpu_support<Real>();
}

void on_device(int device, const std::function<void()>& work) {
  const DeviceScope scope(device);
  work();
}

std::shared_ptr<void> allocate(std::size_t bytes, cudaStream_t stream) {
  const auto memory = std::make_shared<DeviceMemory>(stream);
  return {memory, memory->take_zeroed<std::byte>(bytes)};
}

void copy(void* to, const void* from, std::size_t bytes, cudaStream_t stream) {
  if (bytes > 0) SLACKNESS_CHECK(cudaMemcpyAsync, to, from, bytes, cudaMemcpyDefault, stream);
  SLACKNESS_CHECK(cudaStreamSynchronize, stream);
}

}  // namespace
}  // namespace slackness::gpu

const slackness::python::GpuModule* slackness_python_gpu() {
  using namespace slackness::gpu;
  static constexpr slackness::python::GpuModule kModule{
      list_devices, support<double>, support<float>, current_device, on_device, allocate, copy};
  return &kModule;
}
