// Numbers that look random, and are the same on every engine.
#pragma once

#include <cstdint>

#include "slackness/span.hpp"

namespace slackness::kernels {

// A number in (0, 1) that depends on nothing but its arguments, so results stay reproducible.
SLACKNESS_HOST_DEVICE inline double scatter(int seed, int row) {
  std::uint32_t bits = static_cast<std::uint32_t>(seed) * 7919U + static_cast<std::uint32_t>(row);
  for (int round = 0; round < 3; ++round) bits = (bits ^ (bits >> 15U)) * 2654435761U + 12345U;
  return ((bits >> 8U) + 0.5) / (1U << 24U);
}

}  // namespace slackness::kernels
