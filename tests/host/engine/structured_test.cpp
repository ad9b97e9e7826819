// Tridiagonal and sparse models on the CPU engines.
#include <gmock/gmock.h>

#include "slackness/slackness.hpp"
#include "tests/support/structured.hpp"

namespace slackness::testing {
namespace {

using ::testing::HasSubstr;

TEST(Tridiagonal, SolvesWhatTheDenseModelDoes) {
  for (const Engine engine : {Engine::cpu, Engine::reference})
    for (const char* method : {"auto", "newton", "lemke"})
      for (const int n : {1, 2, 3, 17, 90})
        expect_tridiagonal_solved(tridiagonal_model(n), {.method = method, .engine = engine}, 11);
}

TEST(Tridiagonal, PivotsOnAZeroDiagonal) {
  const std::vector<double> m = {NAN, 0, 1, 1, 0, 2, 2, 0, 1, 1, 0, NAN}, q = {-2, -7, -8, -3};
  const std::vector<double> lower(4, -INFINITY);
  std::vector<double> x(4);
  Solver solver(tridiagonal_model(4), {.max_iterations = 1});
  EXPECT_TRUE(solver.solve({.M = m, .q = q, .lower = lower, .x = x}).all_solved());
  EXPECT_THAT(x,
              ::testing::Pointwise(::testing::DoubleNear(1e-9), std::vector<double>{1, 2, 3, 4}));
}

TEST(Tridiagonal, ReachesItsLargestSize) {
  std::vector<double> m, q, x(kMaxSize);
  for (int i = 0; i < kMaxSize; ++i) {
    m.insert(m.end(), {1, 4, -2});
    q.push_back(std::sin(i));
  }
  const Model<double> model = tridiagonal_model(kMaxSize);
  EXPECT_TRUE(Solver(model).solve({.M = m, .q = q, .x = x}).all_solved());
  for (std::size_t i = 1; i + 1 < x.size(); ++i)
    ASSERT_NEAR(std::min(x[i], x[i - 1] + 4 * x[i] - 2 * x[i + 1] + q[i]), 0, 1e-8);
  EXPECT_THAT(error_of([&] { Solver(model, {.method = "lemke"}); }), HasSubstr("at most 4096"));
}

TEST(Sparse, SolvesWhatTheDenseModelDoes) {
  for (const Engine engine : {Engine::cpu, Engine::reference}) {
    for (const int n : {1, 12, 80}) {
      const SparseCase sparse(n, 20);
      sparse.expect_solved(sparse_model(n, sparse.row_starts, sparse.columns, sparse.values),
                           {.engine = engine});
    }
  }
}

TEST(Sparse, RefusesABrokenPattern) {
  const std::vector<double> values = {1, 1};
  const auto refusal = [&](std::vector<int> starts, std::vector<int> columns) {
    return error_of([&] { sparse_model(2, starts, columns, values); });
  };
  EXPECT_THAT(refusal({0, 2}, {0, 1}), HasSubstr("3 entries that rise from 0 to 2"));
  EXPECT_THAT(refusal({0, 3, 2}, {0, 1}), HasSubstr("rise"));
  EXPECT_THAT(refusal({0, 1, 2}, {0}), HasSubstr("1 columns for 2 values"));
  EXPECT_THAT(refusal({0, 1, 2}, {0, 2}), HasSubstr("row 1 of the sparse matrix has column 2"));
}

}  // namespace
}  // namespace slackness::testing
