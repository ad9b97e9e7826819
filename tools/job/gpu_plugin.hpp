// The program's way to the GPU engines. Loading the vendor libraries takes half a second, so they
// sit behind a module that is opened only when a GPU is wanted.
#pragma once

#include <functional>
#include <memory>
#include <type_traits>

#include "slackness/gpu.hpp"
#include "tools/models/functor.hpp"

namespace slackness::tools {

struct GpuPlugin {
  template <class Real>
  using Support = std::shared_ptr<const detail::GpuSupport<Real>> (*)(const models::Functor&);

  GpuInfo (*info)();
  void (*take_turn)(int turn);  // makes a device current; turns go round the devices
  Support<double> support_double;
  Support<float> support_float;

  template <class Real>
  auto support(const models::Functor& functor) const {
    if constexpr (std::is_same_v<Real, double>)
      return support_double(functor);
    else
      return support_float(functor);
  }
};

// Returns the plugin, or throws detail::GpuUnavailable.
using GpuLoader = std::function<const GpuPlugin*()>;

// The loader that opens the module.
const GpuPlugin* open_gpu_module();

}  // namespace slackness::tools

// The loader inside the module, for programs that link the GPU code directly.
extern "C" const slackness::tools::GpuPlugin* slackness_gpu_plugin();
