#include "host/gpu/device.hpp"
#include "tools/job/gpu_plugin.hpp"
#include "tools/models/gpu_models.hpp"

namespace slackness::gpu {
namespace {

void take_turn(int turn) {
  const auto devices = static_cast<int>(list_devices().devices.size());
  if (devices > 0) SLACKNESS_CHECK(cudaSetDevice, turn % devices);
}

}  // namespace
}  // namespace slackness::gpu

const slackness::tools::GpuPlugin* slackness_gpu_plugin() {
  using namespace slackness;
  static constexpr tools::GpuPlugin kPlugin{gpu_info, gpu::take_turn, models::gpu_support<double>,
                                            models::gpu_support<float>};
  return &kPlugin;
}
