// Decides which rungs the fused kernel takes, and how it lays a problem out in shared memory.
#pragma once

#include "host/plan/plan.hpp"
#include "kernels/cuda/launch.hpp"

namespace slackness::gpu {

struct Fusion {
  FusedPlan plan;
  std::size_t rungs = 0;  // 0: the kernel has none of them, or a problem does not fit
};

Fusion plan_fusion(const kernels::Shape& shape, std::span<const host::Rung> ladder,
                   std::size_t value_bytes, int shared_memory_limit);

}  // namespace slackness::gpu
