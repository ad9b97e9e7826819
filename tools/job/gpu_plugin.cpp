#include "tools/job/gpu_plugin.hpp"

#ifdef SLACKNESS_GPU_MODULE
#include <dlfcn.h>
#endif

#include "host/engine/backend.hpp"
#include "host/system/system.hpp"

namespace slackness::tools {

const GpuPlugin* open_gpu_module() {
#ifdef SLACKNESS_GPU_MODULE
  // Without a driver there is no point in loading the rest.
  if (dlopen("libcuda.so.1", RTLD_LAZY) == nullptr)
    throw detail::GpuUnavailable("no NVIDIA driver is installed (libcuda.so.1 cannot be loaded)");
  const auto path = os::path_of_program().parent_path() / SLACKNESS_GPU_MODULE;
  void* const module = dlopen(path.c_str(), RTLD_NOW);
  void* const loader = module == nullptr ? nullptr : dlsym(module, "slackness_gpu_plugin");
  if (loader == nullptr) throw detail::GpuUnavailable(dlerror());
  return reinterpret_cast<decltype(&slackness_gpu_plugin)>(loader)();
#else
  throw detail::GpuUnavailable("this program was built without CUDA");
#endif
}

}  // namespace slackness::tools
