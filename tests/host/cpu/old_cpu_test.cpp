// Run under an emulated CPU, which SLACKNESS_EXPECTED_SET describes. An instruction that the CPU
// lacks, in any path, ends the program.
#include <gtest/gtest.h>

#include <cstdlib>

#include "tests/support/kinds.hpp"
#include "tests/support/solving.hpp"
#include "tools/workloads/workloads.hpp"

namespace slackness::testing {
namespace {

TEST(OldCpu, RunsEveryPathOnTheRightInstructionSet) {
  const char* const expected = std::getenv("SLACKNESS_EXPECTED_SET");
  ASSERT_NE(expected, nullptr);
  for (const bool use_float : {false, true}) {
    const double tolerance = use_float ? 1e-4 : 1e-8;
    for (const char* name : {"spd-8", "box-16", "kojima-shindo", "cournot-10", "taji-10"}) {
      const Job job = in_precision(workloads::make_workload(name, 20, 1), use_float);
      const Result result = solve(job, {.engine = Engine::cpu}, use_float);
      EXPECT_EQ(to_string(result.instruction_set), expected);
      EXPECT_EQ(verified_share(job, result, tolerance), 1) << name;
    }
    const Job mixed = in_precision(affine_job(anything, 5, 60, 2), use_float);
    EXPECT_GT(verified_share(mixed, solve(mixed, {}, use_float), tolerance), 0.5);
    const Job large =
        in_precision(affine_job(solvable_kinds().at("box_definite"), 70, 1, 3), use_float);
    EXPECT_EQ(verified_share(large, solve(large, {}, use_float), tolerance), 1);
  }
  EXPECT_TRUE(solve(tools::make_job({}, &models::built_in_model("scarfanum"))).report.all_solved());
  const Job job = workloads::make_workload("spd-4", 1, 1);
  EXPECT_THROW(solve(job, {.instruction_set = InstructionSet::avx512}), std::invalid_argument);
}

}  // namespace
}  // namespace slackness::testing
