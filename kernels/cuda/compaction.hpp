// Picks from a list the items that wait for something, with Thrust.
#pragma once

#include <span>

#include "kernels/cuda/launch.hpp"

namespace slackness::gpu {

// Enough device memory for Thrust to compact `count` items.
inline std::size_t compaction_bytes(int count) { return 16384 + static_cast<std::size_t>(count); }

// Writes to `target` the items of `list` with any of the `wanted` flags. It waits for the
// stream, and reads back one count.
List compact(List list, const int* flags, int wanted, int* target, std::span<char> scratch,
             cudaStream_t stream);

// Whether this program holds code for the current device.
cudaError_t probe_device_code();

}  // namespace slackness::gpu
