// Seeded problems for a contact_model: bodies and chains, with every kind of row between them.
#pragma once

#include "tools/job/job.hpp"

namespace slackness::workloads {

struct WorldRecipe {
  int rows = 40;
  int dofs = 22;
  FrictionLaw law = FrictionLaw::coulomb;
  bool mixed = true;       // or else triples, and then up to five other rows
  double softness = 0.05;  // the compliance, which keeps each cone round as MuJoCo's does
};

// With dense H and J. Each has a solution.
tools::Job make_worlds(const WorldRecipe& recipe, std::size_t count, std::uint64_t seed);

// The same problems with M in the place of H and J.
tools::Job with_delassus(tools::Job job);

// The first problem's matrices for all, in compressed rows.
tools::Job with_shared_patterns(tools::Job job);

}  // namespace slackness::workloads
