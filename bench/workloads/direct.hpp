// Solves a job through the library alone. The command line would also check a float answer against
// the data in double, and rewrite its status.
#pragma once

#include "tools/job/run.hpp"

namespace slackness::workloads {

// The numbers that a solver of that precision is given.
tools::Job in_precision(tools::Job job, bool use_float);

tools::Result solve_directly(const tools::Job& job, const tools::RunSettings& settings);

}  // namespace slackness::workloads
