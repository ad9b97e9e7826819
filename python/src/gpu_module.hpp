// The package's GPU code, in a library of its own that is opened only when a GPU is wanted.
#pragma once

#include <functional>
#include <memory>

#include "host/tape/tape.hpp"
#include "slackness/gpu.hpp"
#include "slackness/options.hpp"

namespace slackness::python {

struct GpuModule {
  // Null stands for F = Mx + q.
  template <class Real>
  using Support = std::shared_ptr<const detail::GpuSupport<Real>> (*)(const tape::SharedTape&);

  GpuInfo (*info)();
  Support<double> support_double;
  Support<float> support_float;

  int (*current_device)();
  void (*on_device)(int device, const std::function<void()>& work);
  // Zeroed, on the current device.
  std::shared_ptr<void> (*allocate)(std::size_t bytes, CUstream_st* stream);
  // After all that is on the stream, and done on return. With no bytes, it only waits.
  void (*copy)(void* to, const void* from, std::size_t bytes, CUstream_st* stream);
};

}  // namespace slackness::python

extern "C" [[gnu::visibility("default")]] const slackness::python::GpuModule*
slackness_python_gpu();
