#include "bench/workloads/direct.hpp"

namespace slackness::workloads {

tools::Job in_precision(tools::Job job, bool use_float) {
  for (const auto array : tools::kNumberArrays<double>)
    for (double& value : job.*array) value = use_float ? static_cast<float>(value) : value;
  return job;
}

tools::Result solve_directly(const tools::Job& job, const tools::RunSettings& settings) {
  tools::RunSettings direct = settings;
  direct.recheck_float = false;
  return tools::run(job, direct);
}

}  // namespace slackness::workloads
