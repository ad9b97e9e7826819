#include "host/gpu/nvrtc.hpp"

#include <cuda_runtime_api.h>
#include <dlfcn.h>

#include <cstdlib>
#include <iterator>

#if __has_include(<nvrtc.h>)
#include <nvrtc.h>
#endif

namespace slackness::gpu {

#if __has_include(<nvrtc.h>)
std::optional<std::string> compile_to_ptx(const std::string& source) {
  const char* const named = std::getenv("SLACKNESS_NVRTC");
  const std::string name =
      named != nullptr ? named : "libnvrtc.so." + std::to_string(CUDART_VERSION / 1000);
  void* const library = dlopen(name.c_str(), RTLD_NOW);  // for good: it is slow to load
  if (library == nullptr || dlsym(library, "nvrtcGetPTX") == nullptr) return {};
#define SLACKNESS_SUCCEEDS(function, ...) \
  (reinterpret_cast<decltype(&(function))>(dlsym(library, #function))(__VA_ARGS__) == NVRTC_SUCCESS)

  nvrtcProgram program = nullptr;
  if (!SLACKNESS_SUCCEEDS(nvrtcCreateProgram, &program, source.c_str(), "tape.cu", 0, nullptr,
                          nullptr))
    return {};
  const char* const options[] = {"--gpu-architecture=compute_75", "--relocatable-device-code=true",
                                 "--fmad=false"};
  std::size_t size = 0;
  bool made = SLACKNESS_SUCCEEDS(nvrtcCompileProgram, program, static_cast<int>(std::size(options)),
                                 options) &&
              SLACKNESS_SUCCEEDS(nvrtcGetPTXSize, program, &size);
  std::string ptx(size, '\0');
  made = made && SLACKNESS_SUCCEEDS(nvrtcGetPTX, program, ptx.data());
  if (!SLACKNESS_SUCCEEDS(nvrtcDestroyProgram, &program) || !made) return {};
#undef SLACKNESS_SUCCEEDS
  ptx.pop_back();  // the size counts a final 0
  return ptx;
}
#else
std::optional<std::string> compile_to_ptx(const std::string& /*source*/) { return {}; }
#endif

}  // namespace slackness::gpu
