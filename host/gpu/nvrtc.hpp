// NVIDIA's run-time compiler, which is opened only if it is wanted and there.
#pragma once

#include <optional>
#include <string>

namespace slackness::gpu {

// Device functions, with no product fused into a sum. Empty if NVRTC is missing or fails.
// $SLACKNESS_NVRTC names its library, and by default that is the toolkit's.
std::optional<std::string> compile_to_ptx(const std::string& source);

}  // namespace slackness::gpu
