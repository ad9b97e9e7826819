// The `slackness` program.
#pragma once

#include <ostream>

#include "host/cli/gpu_plugin.hpp"

namespace slackness::cli {

// Returns the exit status: 0 all solved, 1 some not solved, 2 bad input or usage.
int run_command_line(int argc, const char* const* argv, std::ostream& out, std::ostream& errors,
                     GpuLoader load_gpu = open_gpu_module);

}  // namespace slackness::cli
