// Random batches that try to make the solver lie, crash or hang: every kind of model and bound,
// badly scaled, with overflow, NaN, and an F that is undefined on part of the box.
#pragma once

#include <cstdint>
#include <string>

#include "tools/job/run.hpp"

namespace slackness::workloads {

struct Trial {
  tools::Job job;
  tools::RunSettings settings;  // in float, the job holds only floats
  std::vector<bool> solvable;
  // Where the solution is unique, that and the units of its entries. Otherwise both are empty.
  std::vector<std::vector<double>> solutions, units;
  std::vector<bool> poisoned;  // with a number so extreme that no second search could be trusted
};

// Up to `most` problems, of up to `largest` unknowns.
Trial make_trial(std::uint64_t seed, std::size_t most, int largest);

struct TrialResult {
  Report report;
  std::string fault;     // empty if every promise was kept
  int certificates = 0;  // of infeasibility, found again
  int compared = 0;      // points, with their planted solutions
};

// It judges with its own arithmetic, in long double.
TrialResult run_trial(const Trial& trial);

}  // namespace slackness::workloads
