// Solves a job and times it.
#pragma once

#include <map>
#include <vector>

#include "host/cli/gpu_plugin.hpp"
#include "host/cli/job.hpp"
#include "slackness/options.hpp"

namespace slackness::cli {

struct RunSettings {
  Options options;
  bool use_float = false;
  int repeat = 1;
  GpuLoader load_gpu = open_gpu_module;
};

struct Result {
  std::vector<double> x;
  std::vector<Outcome> outcomes;
  Report report;
  std::map<std::size_t, std::vector<TraceEntry>> traces{};  // by problem
  Engine engine = Engine::automatic;
  InstructionSet instruction_set = InstructionSet::automatic;
  double seconds = 0;  // the fastest call of Solver::solve
};

Result run(const Job& job, const RunSettings& settings);

}  // namespace slackness::cli
