#include <gmock/gmock.h>

#include <Eigen/QR>

#include "bench/workloads/plain.hpp"
#include "slackness/slackness.hpp"
#include "tests/support/solving.hpp"
#include "tools/workloads/workloads.hpp"

namespace slackness::testing {
namespace {

using models::Matrix;
using models::Vector;
using ::testing::DoubleNear;
using ::testing::Each;
using ::testing::Pointwise;

// With a symmetric M, the solutions share Mx. Tries the shortest one on every set of free rows.
Vector shortest_solution(const workloads::Plain& problem, const double* solution) {
  const int n = problem.size();
  const Eigen::Map<const Matrix> m(problem.m(), n, n);
  Vector best = Eigen::Map<const Vector>(solution, n);
  const Vector product = m * best;
  for (unsigned rows = 1; rows < 1U << n; ++rows) {
    Matrix columns = m;
    for (int j = 0; j < n; ++j)
      if ((rows >> j & 1U) == 0) columns.col(j).setZero();
    const Vector x = columns.completeOrthogonalDecomposition().solve(product);
    if (problem.residual(x.data()) < 1e-7 && x.norm() < best.norm()) best = x;
  }
  return best;
}

TEST(LeastNorm, MatchesAnExhaustiveSearchOnRedundantContacts) {
  const Job job = workloads::make_workload("contact-8", 60, 3);
  const Result any = solve(job, {.tolerance = 1e-11});
  for (const Engine engine : {Engine::cpu, Engine::reference}) {
    const Result result = solve(job, {.engine = engine, .least_norm = true});
    EXPECT_EQ(verified_share(job, result), 1);
    int shortened = 0;
    for (std::size_t b = 0; b < job.count; ++b) {
      const Vector expected = shortest_solution({job, b}, &any.x[8 * b]);
      EXPECT_LT((Eigen::Map<const Vector>(&result.x[8 * b], 8) - expected).norm(), 1e-4) << b;
      shortened += (Eigen::Map<const Vector>(&any.x[8 * b], 8) - expected).norm() > 1e-2 ? 1 : 0;
    }
    EXPECT_GT(shortened, 5);
  }
}

TEST(LeastNorm, SharesALoadEvenlyFromAnyStartAndAtAnyScale) {
  for (const double mass : {1e-4, 1.0, 1e4}) {
    const std::vector<double> m(16, 1 / mass), q(4, -10);
    std::vector<double> x = {0, 0, 0, 0, 10 * mass, 0, 0, 0};  // the second start is a solution
    EXPECT_TRUE(
        Solver(affine_model(4), {.least_norm = true}).solve({.M = m, .q = q, .x = x}).all_solved());
    EXPECT_THAT(x, Each(DoubleNear(2.5 * mass, 1e-5 * mass)));
  }
}

TEST(LeastNorm, RespectsBoundsAndANonlinearF) {
  const auto total = [](auto x, auto, auto f) {
    for (int i = 0; i < 3; ++i) f[i] = slackness::exp(x[0] + x[1] + x[2] - 3) - 1;
  };
  const std::vector<double> upper = {0.5, 9, 9};
  std::vector<double> x = {0, 3, 0};
  EXPECT_TRUE(
      Solver(model(total, 3), {.least_norm = true}).solve({.upper = upper, .x = x}).all_solved());
  EXPECT_THAT(x, Pointwise(DoubleNear(1e-5), {0.5, 1.25, 1.25}));
}

TEST(LeastNorm, SolvesTheMonotoneWorkloads) {
  for (const char* name : {"box-16", "contact-32", "nonsym-15", "taji-10", "cournot-10"}) {
    const Job job = workloads::make_workload(name, 100, 4);
    EXPECT_EQ(verified_share(job, solve(job, {.least_norm = true})), 1) << name;
  }
}

}  // namespace
}  // namespace slackness::testing
