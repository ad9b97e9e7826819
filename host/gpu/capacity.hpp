// How many problems a device has room for.
#pragma once

#include <cstddef>

#include "kernels/cuda/device_function.hpp"

namespace slackness::gpu {

// Slots come in multiples of this, which aligns every row of an interleaved array to 256 bytes.
inline constexpr int kAlignment = 64;

// `wanted` is Options::gpu_capacity.
int fitting_problems(std::size_t bytes_each, int n, std::size_t wanted);

// Per problem, of Chunk::checker_scratch and Chunk::dual_scratch.
inline std::size_t checker_values(const kernels::Shape& shape) {
  return static_cast<std::size_t>(kernels::kCheckerVectors * shape.n + shape.parameter_count);
}

template <class Real>
std::size_t dual_values(const kernels::Shape& shape, const DeviceFunction<Real>& function) {
  const auto duals = static_cast<std::size_t>(2 * shape.n + shape.parameter_count);
  return function.uses_dual_numbers() ? 2 * duals * kDualThreads : 0;
}

}  // namespace slackness::gpu
