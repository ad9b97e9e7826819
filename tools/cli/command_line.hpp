// The `slackness` program.
#pragma once

#include <ostream>

#include "tools/cli/ranks.hpp"
#include "tools/job/gpu_plugin.hpp"

namespace slackness::tools {

inline constexpr int kSomeUnsolved = 1;
inline constexpr int kBadInput = 2;

struct Surroundings {
  std::ostream& out;
  std::ostream& errors;
  GpuLoader load_gpu = open_gpu_module;
  const Ranks* ranks = &kAlone;
};

// Returns the exit status.
int run_command_line(int argc, const char* const* argv, const Surroundings& surroundings);

}  // namespace slackness::tools
