#include <gmock/gmock.h>

#include "bench/workloads/farkas.hpp"
#include "bench/workloads/trial.hpp"
#include "tests/support/solving.hpp"

namespace slackness::testing {
namespace {

// Their x is in tiny units, and a later rung passes by a wrong point that is within the tolerance.
TEST(Trust, AFarPointDoesNotDisplaceAnAccurateOne) {
  for (const std::uint64_t seed : {12725U, 19801U, 44764U})
    EXPECT_EQ(workloads::run_trial(workloads::make_trial(seed, 400, 80)).fault, "") << seed;
}

TEST(Trust, HostileBatchesKeepEveryPromise) {
  Report total;
  int certificates = 0;
  int compared = 0;
  for (std::uint64_t seed = 0; seed < 300; ++seed) {
    const workloads::TrialResult result = workloads::run_trial(workloads::make_trial(seed, 24, 30));
    EXPECT_EQ(result.fault, "") << "seed " << seed;
    total.add(result.report);
    certificates += result.certificates;
    compared += result.compared;
  }
  EXPECT_GT(certificates, 5);
  EXPECT_GT(compared, 300);
  for (int code = 1; code < kStatusCount; ++code)
    EXPECT_GT(total.count(static_cast<Status>(code)), 0U) << code;
  EXPECT_GT(total.solved(), total.problems() * 2 / 3);
}

TEST(Trust, SoDoSparseBatchesAndWorlds) {
  int compared[2] = {};
  for (std::uint64_t seed = 0; seed < 90; ++seed) {
    const workloads::TrialResult results[] = {
        workloads::run_trial(workloads::make_structured_trial(seed, 4)),
        workloads::run_world_trial(seed, 6)};
    for (int k = 0; k < 2; ++k) {
      EXPECT_EQ(results[k].fault, "") << "seed " << seed << " of kind " << k;
      compared[k] += results[k].compared;
    }
  }
  EXPECT_THAT(compared, ::testing::Each(::testing::Gt(10)));
}

TEST(Trust, TheJudgeOfTrialsCanObject) {
  int objections = 0;
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    workloads::Trial trial = workloads::make_trial(seed, 24, 6);
    trial.settings.options.tolerance = 0.5;
    objections += workloads::run_trial(trial).fault.ends_with("falsely called solved") ? 1 : 0;
  }
  EXPECT_GT(objections, 15);
}

TEST(Trust, TheJudgeFindsACertificateOnlyWhereThereIsOne) {
  const auto is_infeasible = [](double second_q, double upper) {
    const Job job = tools::make_job({{"M", {{2, 2}, {1, -1, -1, 1}}},
                                     {"q", {{2}, {-2, second_q}}},
                                     {"upper", {{2}, {upper, INFINITY}}}},
                                    nullptr);
    return workloads::has_farkas_certificate({job, 0}, false, 1e-12);
  };
  EXPECT_TRUE(is_infeasible(1, INFINITY));
  EXPECT_TRUE(is_infeasible(1.999, INFINITY));
  EXPECT_FALSE(is_infeasible(2.001, INFINITY));
  EXPECT_FALSE(is_infeasible(1, 5));
}

}  // namespace
}  // namespace slackness::testing
