// How much the default method solves, judged by the plain residual.
#include <gtest/gtest.h>

#include <algorithm>

#include "tests/support/kinds.hpp"
#include "tests/support/solving.hpp"
#include "tools/workloads/workloads.hpp"

namespace slackness::testing {
namespace {

std::string test_name(const ::testing::TestParamInfo<std::string>& info) {
  std::string name = info.param;
  std::ranges::replace(name, '-', '_');
  return name;
}

class Workload : public ::testing::TestWithParam<std::string> {};

TEST_P(Workload, IsSolvedOnSeveralSeeds) {
  for (const std::uint64_t seed : {1U, 2U, 3U}) {
    const Job job = workloads::make_workload(GetParam(), 1024, seed);
    EXPECT_GE(verified_share(job, solve(job)), 0.999) << "seed " << seed;
  }
}

TEST_P(Workload, AgreesWithTheReferenceOnEveryInstructionSet) {
  const Job job = workloads::make_workload(GetParam(), 37, 4);
  const Result reference = solve(job, {.engine = Engine::reference});
  ASSERT_EQ(verified_share(job, reference), 1);
  const bool unique = !GetParam().starts_with("contact") && GetParam() != "kojima-shindo";
  for (const InstructionSet set : available_instruction_sets()) {
    const Result result = solve(job, {.engine = Engine::cpu, .instruction_set = set});
    EXPECT_EQ(result.instruction_set, set);
    EXPECT_EQ(verified_share(job, result), 1);
    for (std::size_t i = 0; unique && i < result.x.size(); ++i)
      ASSERT_NEAR(result.x[i], reference.x[i], 1e-6) << to_string(set);
  }
}

TEST_P(Workload, IsSolvedInFloat) {
  const Job job = in_precision(workloads::make_workload(GetParam(), 100, 5), true);
  // Solutions of 1,000 and entries of 1,000 leave a float no digit for the default 1e-4.
  const double tolerance = GetParam().starts_with("ill")       ? 0.5
                           : GetParam().starts_with("nonsym")  ? 1e-2
                           : GetParam().starts_with("contact") ? 1e-3
                                                               : 1e-4;
  for (const InstructionSet set : available_instruction_sets()) {
    const Result result = solve(job, {.instruction_set = set, .tolerance = tolerance}, true);
    EXPECT_GE(verified_share(job, result, tolerance), 0.99) << to_string(set);
  }
}

INSTANTIATE_TEST_SUITE_P(, Workload, ::testing::ValuesIn(workloads::workload_names()), test_name);

class Kind : public ::testing::TestWithParam<std::string> {};

TEST_P(Kind, IsSolvedAtEverySize) {
  for (const int n : {1, 2, 3, 7, 18, 33, 64, 65, 200}) {
    const std::size_t count = n <= 33 ? 200 : n <= 65 ? 30 : 4;
    const Job job = affine_job(solvable_kinds().at(GetParam()), n, count, 6);
    EXPECT_GE(verified_share(job, solve(job)), 0.99) << "n = " << n;
  }
}

std::vector<std::string> kind_names() {
  std::vector<std::string> names;
  for (const auto& kind : solvable_kinds()) names.push_back(kind.first);
  return names;
}

INSTANTIATE_TEST_SUITE_P(, Kind, ::testing::ValuesIn(kind_names()), test_name);

TEST(LargeProblem, SymmetricOfSize2000IsSolved) {
  const auto generator = [](models::Random& random, int n) -> models::Problem {
    const models::Matrix a = random.uniform(n, n, -1, 1);
    return {{"M", a + a.transpose() + 100 * models::Matrix::Identity(n, n)},
            {"q", random.normal(n, 1)}};
  };
  const Job job = affine_job(generator, 2000, 1, 7);
  EXPECT_EQ(verified_share(job, solve(job)), 1);
}

TEST(LargeProblem, SkewBeyondLemkesLimitIsSolved) {
  const Job job = affine_job(solvable_kinds().at("skew"), 600, 2, 8);
  EXPECT_EQ(verified_share(job, solve(job)), 1);
}

TEST(Infeasible, MonotoneProblemsAreProvenUnsolvable) {
  for (const int n : {2, 5, 16, 40}) {
    const Job job = affine_job(infeasible, n, 200, 9);
    const Result result = solve(job);
    EXPECT_EQ(verified_share(job, result), 0);
    EXPECT_GE(result.report.count(Status::unsolvable), 196U) << "n = " << n;
  }
}

// The other entries of such a certificate come out of the pivots as noise, and not as 0.
TEST(Infeasible, AFewContradictingRowsAreProvenUnsolvable) {
  const auto contradiction = [](models::Random& random, int n) -> models::Problem {
    const int rows = 1 + random.below(3);
    const models::Vector y = random.uniform(rows, 1, 0.5, 2);
    models::Matrix a = random.normal(n, n / 2) * random.scales(n / 2, 1).asDiagonal();
    models::Vector q = random.normal(n, 1);
    a.row(n - 1) = -y.transpose() * a.topRows(rows);
    q[n - 1] = -y.dot(q.head(rows)) - 1;
    return {{"M", models::gram(a)}, {"q", q}};
  };
  EXPECT_GE(solve(affine_job(contradiction, 16, 400, 11)).report.count(Status::unsolvable), 398U);
}

TEST(Infeasible, SolvableProblemsAreNeverCalledUnsolvable) {
  for (const bool use_float : {false, true}) {
    for (const int n : {2, 6, 12}) {
      const Job job = in_precision(affine_job(indefinite, n, 300, 10), use_float);
      const Result result = solve(job, {.method = "lemke"}, use_float);
      EXPECT_LT(verified_share(job, result, use_float ? 1e-4 : 1e-8), 1);
      EXPECT_EQ(result.report.count(Status::unsolvable), 0U);
    }
  }
}

TEST(Infeasible, InFloatNeedsACertificateThatHoldsInDouble) {
  const auto barely_definite = [](models::Random& random, int n) -> models::Problem {
    return {{"M", models::gram(random.normal(n, n / 2)) + 1e-5 * models::Matrix::Identity(n, n)},
            {"q", random.normal(n, 1)}};
  };
  EXPECT_EQ(
      solve(affine_job(barely_definite, 32, 12, 1), {}, true).report.count(Status::unsolvable), 0U);
  // Here y = (1, 3), whose ratio no float holds.
  const Job job =
      tools::make_job({{"M", {{2, 2}, {9, -3, -3, 1}}}, {"q", {{2}, {-4, 1}}}}, nullptr);
  EXPECT_EQ(solve(job, {}, true).outcomes[0].status, Status::unsolvable);
}

// Around the rounding floor, a residual is most likely to look smaller than it is.
TEST(RoundingFloor, GivesNoFalseSuccess) {
  std::size_t solved = 0;
  std::size_t at_floor = 0;
  for (const double scale : {1e6, 3e6, 1e7, 3e7, 1e8}) {
    const auto generator = [&](models::Random& random, int n) {
      models::Problem problem = solvable_kinds().at("degenerate")(random, n);
      problem["q"] *= scale;
      return problem;
    };
    const Job job = affine_job(generator, 12, 2000, 11);
    const Result result = solve(job);
    verified_share(job, result);
    solved += result.report.solved();
    at_floor += result.report.count(Status::rounding_floor);
  }
  EXPECT_GT(solved, 2000U);
  EXPECT_GT(at_floor, 2000U);
  EXPECT_GE(solved + at_floor, 9900U);
}

}  // namespace
}  // namespace slackness::testing
