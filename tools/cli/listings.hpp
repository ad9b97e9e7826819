// `slackness models`, `methods` and `info`.
#pragma once

#include <ostream>

#include "tools/job/gpu_plugin.hpp"

namespace slackness::tools {

void list_models(std::ostream& out);
void list_methods(std::ostream& out);
void print_info(std::ostream& out, const GpuLoader& load_gpu);

}  // namespace slackness::tools
