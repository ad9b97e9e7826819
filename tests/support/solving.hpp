// Solves jobs in tests, and judges the results without the library's help.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "bench/workloads/direct.hpp"
#include "tools/job/run.hpp"
#include "tools/models/random.hpp"

namespace slackness::testing {

using tools::Job;
using tools::Result;
using workloads::in_precision;
using Numbers = std::vector<double>;

Job affine_job(const models::Generator& generator, int n, std::size_t count, std::uint64_t seed);

// The problems of an affine or nonlinear job that `order` names, in that order.
Job subset(const Job& job, const std::vector<std::size_t>& order);

// The statuses are the library's own. In float, they hold for in_precision(job, true).
Result solve(const Job& job, const Options& options = {}, bool use_float = false);

// The share that the library calls solved. Fails the test if the plain residual disagrees, or if
// any x is not finite or out of bounds.
double verified_share(const Job& job, const Result& result, double tolerance = 1e-8);

std::vector<InstructionSet> available_instruction_sets();

// The folder that SLACKNESS_TEST_DATA names.
std::optional<std::filesystem::path> test_data();

// The message of the exception that `call` throws.
template <class Call>
std::string error_of(const Call& call) {
  try {
    call();
  } catch (const std::exception& error) {
    return error.what();
  }
  return "nothing was thrown";
}

}  // namespace slackness::testing
