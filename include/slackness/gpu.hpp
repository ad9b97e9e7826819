// Which GPUs there are. Link slackness::cuda to use this.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "slackness/detail/language.hpp"

namespace slackness {

struct GpuDevice {
  std::string name;
  int compute_capability = 0;  // 75 for 7.5
  std::size_t memory_bytes = 0;
};

struct GpuInfo {
  std::vector<GpuDevice> devices;
  std::string problem;  // why the current device cannot be used; empty if it can

  bool usable() const { return problem.empty(); }
};

GpuInfo gpu_info();

}  // namespace slackness
