// Friction problems and batches of mixed sizes, with checks that every engine has to pass.
#pragma once

#include "slackness/slackness.hpp"
#include "tests/support/solving.hpp"

namespace slackness::testing {

// Has a planted solution, in which contacts open, stick and slide, and some have mu = 0. The rows
// after them are free, limited on one side or on both. M is definite and not symmetric.
models::Problem contacts_and_joints(models::Random& random, int n, int contacts);
Job friction_job(int n, int contacts, std::size_t count, std::uint64_t seed);

// Hard stacks of these heights, side by side, with their contacts shuffled. They fall and are
// shoved.
Job stacks_job(const std::vector<int>& heights, std::size_t count, double mu = 0.5);

// Contacts 0 and 1 push one body from both sides, and both ask it to yield. Each other contact is
// alone.
Job squeezed_job(int contacts);
void expect_refuted_and_usable(const Job& squeezed, const Result& result);

// Problems of the first kind with every size from 0 to n, padded with NaN. `contacts` is the most;
// if `vary_contacts`, each problem has a number of its own.
Job mixed_sizes(int n, int contacts, std::size_t count, bool vary_contacts = false);

// A padded job's arrays without their padding.
struct Packed {
  std::vector<double> m, q, mu, lower, upper, x;
  std::vector<int> offsets, contacts;

  explicit Packed(const Job& job);
  Batch<double> batch(std::span<Outcome> outcomes = {});
};

// Solves the job, and compares jvp with central differences and vjp with jvp.
void expect_derivatives(const Job& job, const Model<double>& model, const Options& options);

}  // namespace slackness::testing
