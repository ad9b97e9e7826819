// The benchmark problems, which docs/benchmarks.md describes. Every one has a solution.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "tools/job/job.hpp"
#include "tools/models/random.hpp"

namespace slackness::workloads {

// The problems of spd-n.
models::Problem positive_definite(models::Random& random, int n);

std::vector<std::string> workload_names();

// A name such as spd-16 may end in any other size. Throws std::invalid_argument for an unknown one.
tools::Job make_workload(const std::string& name, std::size_t count, std::uint64_t seed);

// The built-in model of a workload, or null if it is affine.
const models::BuiltIn* model_of_workload(const std::string& name);

}  // namespace slackness::workloads
