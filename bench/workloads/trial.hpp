// Random batches that try to make the solver lie, crash or hang: every kind of model and bound,
// badly scaled, with overflow, NaN, and an F that is undefined on part of the box.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "tools/job/run.hpp"
#include "tools/models/random.hpp"

namespace slackness::workloads {

struct Trial {
  tools::Job job;
  std::optional<tools::Job> posed;  // the same as the solver gets it, if that is not dense
  tools::RunSettings settings;      // in float, the job holds only floats
  std::vector<bool> solvable;
  // Where the solution is unique, that and the units of its entries. Otherwise both are empty.
  std::vector<std::vector<double>> solutions, units;
  std::vector<bool> poisoned;  // with a number so extreme that no second search could be trusted
};

// Up to `most` problems, of up to `largest` unknowns.
Trial make_trial(std::uint64_t seed, std::size_t most, int largest);

// Sparse matrices, sparse functions and islands of contacts, of 27 to 96 unknowns.
Trial make_structured_trial(std::uint64_t seed, std::size_t most);

// NaN, or an extreme number.
double draw_poison(models::Random& random);

struct TrialResult {
  Report report;
  std::string fault;     // empty if every promise was kept
  int certificates = 0;  // of infeasibility, found again
  int compared = 0;      // points, with their planted solutions
};

// It judges with its own arithmetic, in long double.
TrialResult run_trial(const Trial& trial);

// Draws and judges up to `most` problems of a contact_model: every law and kind of row, from M or
// from H and J, dense or sparse.
TrialResult run_world_trial(std::uint64_t seed, std::size_t most);

}  // namespace slackness::workloads
