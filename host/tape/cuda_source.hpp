// A tape as CUDA source, for NVRTC.
#pragma once

#include <string>

#include "host/tape/tape.hpp"

namespace slackness::tape {

// Defines the two functions that host/gpu/tape_kernels.cu calls. `real` is "double" or "float".
std::string cuda_source(const Tape& tape, const std::string& real);

}  // namespace slackness::tape
