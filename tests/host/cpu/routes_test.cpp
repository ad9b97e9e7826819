// The routes of the cpu engine. A limit of one iteration keeps the ladder from hiding their faults.
#include <gmock/gmock.h>

#include <Eigen/Core>

#include "slackness/slackness.hpp"
#include "tests/support/solving.hpp"
#include "tools/workloads/workloads.hpp"

namespace slackness::testing {
namespace {

double routed_share(const Job& job, Options options, bool use_float = false) {
  options.max_iterations = 1;
  return verified_share(job, solve(job, options, use_float), options.tolerance.value_or(1e-8));
}

TEST(Routes, TakeEveryKindInEverySize) {
  for (const InstructionSet set : available_instruction_sets()) {
    for (const std::string kind : {"spd-", "box-", "ill-", "contact-", "nonsym-"}) {
      for (const int n : {2, 3, 4, 5, 7, 8, 9, 12, 13, 14, 15, 16, 17, 23, 26, 33, 65, 99}) {
        const std::string name = kind + std::to_string(n);
        const Job job = workloads::make_workload(name, n < 30 ? 43 : 5, 1);
        EXPECT_GE(routed_share(job, {.instruction_set = set}), n < 30 ? 0.97 : 0.8)
            << name << ' ' << to_string(set);
        if (kind != "spd-" && kind != "box-") continue;
        EXPECT_EQ(routed_share(in_precision(job, true), {.instruction_set = set, .tolerance = 1e-3},
                               true),
                  1)
            << name << " in float";
      }
    }
  }
}

TEST(Routes, AWarmStartTakesOneStepAndASolvedOneNone) {
  for (const std::string name : {"spd-6", "nonsym-11", "spd-20", "box-20", "ill-30", "nonsym-30"}) {
    Job job = workloads::make_workload(name, 30, 2);
    job.x0 = solve(job).x;
    const Result again = solve(job);
    EXPECT_EQ(again.x, job.x0) << name;
    for (double& q : job.q) q *= 1.0001;
    const Result moved = solve(job);
    EXPECT_EQ(verified_share(job, moved), 1) << name;
    int steps = 0;
    for (std::size_t b = 0; b < job.count; ++b) {
      EXPECT_EQ(again.outcomes[b].iterations, 0) << name;
      steps += moved.outcomes[b].iterations;
    }
    EXPECT_LE(steps, 32) << name;
  }
}

// The solution moves by 1%, so F at the start is large and of any sign.
TEST(Routes, AWarmStartTakesOneStepHoweverStiffMIs) {
  Job job = workloads::make_workload("ill-24", 30, 2);
  const auto n = static_cast<std::size_t>(job.n);
  job.x0 = solve(job).x;
  for (std::size_t k = 0; k < job.x0.size(); ++k) job.x0[k] *= k % n % 2 == 0 ? 1.01 : 0.99;
  for (const Outcome& outcome : solve(job).outcomes) EXPECT_EQ(outcome.iterations, 1);
}

TEST(Routes, AWarmStartMayHaveMoreFreeRowsThanMHasRank) {
  Job job = workloads::make_workload("contact-20", 50, 3);
  std::ranges::fill(job.x0, 0.5);
  EXPECT_GE(routed_share(job, {}), 0.96);
}

TEST(Routes, GiveTheSameBitsForASharedOrColumnMajorM) {
  for (const std::string name : {"nonsym-7", "nonsym-18", "contact-18", "nonsym-37"}) {
    Job job = workloads::make_workload(name, 11, 4);
    const auto n = static_cast<std::size_t>(job.n);
    const Numbers first(job.m.begin(), job.m.begin() + static_cast<std::ptrdiff_t>(n * n));
    for (std::size_t k = 0; k < job.m.size(); ++k) job.m[k] = first[k % first.size()];
    for (std::size_t k = 0; k < job.q.size(); ++k)
      job.q[k] = job.q[k % n] + static_cast<double>(k - k % n);
    const Numbers expected = solve(job).x;
    const Eigen::MatrixXd by_columns =
        Eigen::Map<const Eigen::MatrixXd>(first.data(), job.n, job.n).transpose();
    for (const Array<double>& m : {Array<double>(first), Array<double>(by_columns)}) {
      Numbers x(job.q.size());
      EXPECT_TRUE(Solver(affine_model(job.n)).solve({.M = m, .q = job.q, .x = x}).all_solved());
      EXPECT_EQ(x, expected) << name;
    }
  }
}

// The routes guess at symmetry from the first row, and read only some columns on the way.
TEST(Routes, AreNotFooledByAnEntryThatTheyDoNotLookAt) {
  for (const std::string name : {"spd-8", "spd-20", "spd-70"}) {
    Job job = workloads::make_workload(name, 20, 5);
    const auto n = static_cast<std::size_t>(job.n);
    for (std::size_t b = 0; b < job.count; ++b)
      job.m[(b * n + n - 1) * n + n - 2] += b == 3 ? NAN : 0.2;
    const Result result = solve(job, {.max_iterations = 1});
    EXPECT_EQ(verified_share(job, result), 0.95) << name;
    EXPECT_EQ(result.outcomes[3].status, Status::invalid_data) << name;
  }
}

TEST(Routes, LemkesTakesWhatHasNoDiagonal) {
  const auto skew = [](models::Random& random, int n) {
    const models::Matrix a = random.normal(n, n);
    return models::planted(random, a - a.transpose(), 0, random.uniform(n, 1, 0.5, 1));
  };
  for (const int n : {4, 7, 16, 21})
    EXPECT_GE(routed_share(affine_job(skew, n, 100, 6), {}), 0.9) << n;
}

TEST(Routes, DantzigSolvesSingularProblemsOnEveryEngine) {
  for (const std::string name : {"contact-12", "ill-12", "box-12"}) {
    const Job job = workloads::make_workload(name, 60, 7);
    for (const Engine engine : {Engine::cpu, Engine::reference})
      EXPECT_EQ(verified_share(job, solve(job, {.method = "dantzig", .engine = engine})), 1)
          << name;
  }
}

}  // namespace
}  // namespace slackness::testing
