// Each method in each of its forms, and batches that mix what a method can meet.
#pragma once

#include <string>
#include <vector>

#include "tests/support/solving.hpp"

namespace slackness::testing {

std::vector<Options> method_variants();
std::string describe(const Options& options);

// Of size 5, with lower bounds only: easy and singular members, one with NaN, one without a
// solution and one whose start solves it. If `nonlinear`, for the model taji.
Job mixed_batch(std::size_t count, bool nonlinear);

// Whether the solver takes these options for this job.
bool fits(const Job& job, const Options& options);

// Expects the same statuses, counts and points. Rounding may send a few members another way.
void expect_same_course(const Job& job, const Result& one, const Result& other);

}  // namespace slackness::testing
