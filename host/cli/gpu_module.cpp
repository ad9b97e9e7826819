#include "host/cli/gpu_plugin.hpp"
#include "models/gpu_models.hpp"

const slackness::cli::GpuPlugin* slackness_gpu_plugin() {
  using namespace slackness;
  static constexpr cli::GpuPlugin kPlugin{gpu_info, models::gpu_support<double>,
                                          models::gpu_support<float>};
  return &kPlugin;
}
