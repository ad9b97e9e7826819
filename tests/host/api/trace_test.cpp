#include <gmock/gmock.h>

#include "slackness/slackness.hpp"
#include "tests/support/variants.hpp"

namespace slackness::testing {
namespace {

using ::testing::HasSubstr;

TEST(Trace, HoldsEachIterateOfAKnownRun) {
  // With delta = 1, full steps overshoot, and half steps lead to x = 3 and then to 1.5.
  const std::vector<double> m = {4}, q = {-6};
  std::vector<double> x = {0};
  Solver solver(affine_model(1),
                {.method = "gap-descent", .settings = {{"delta", "1"}}, .trace = {{0}}});
  solver.solve({.M = m, .q = q, .x = x});
  using ::testing::FieldsAre;
  EXPECT_THAT(solver.trace(0), ::testing::ElementsAre(FieldsAre(0, 1, 0, 6, 18, 0, 0),
                                                      FieldsAre(1, 3, 0, 3, 13.5, 0.5, 18),
                                                      FieldsAre(2, 5, 0, 0, 0, 0.5, 0)));
  solver.solve({.M = m, .q = q, .x = x});
  EXPECT_EQ(solver.trace(0).size(), 1U);
}

TEST(Trace, FollowsTheChosenProblemsAndChangesNothing) {
  const Job job = mixed_batch(700, false);
  for (Options options : method_variants()) {
    SCOPED_TRACE(describe(options));
    options.max_iterations = 20;
    const Result plain = solve(job, options);
    options.trace = {{699, 2, 1, 699, 5000}};
    const Result traced = solve(job, options);
    EXPECT_EQ(traced.x, plain.x);
    EXPECT_TRUE(traced.traces.at(2).empty() && traced.traces.at(5000).empty());
    for (const std::size_t problem : {1U, 699U}) {
      const std::vector<TraceEntry>& history = traced.traces.at(problem);
      ASSERT_FALSE(history.empty());
      EXPECT_EQ(history.front().iteration, 0);
      EXPECT_EQ(history.back().iteration, traced.outcomes[problem].iterations);
      // Pivots and sweeps leave no iterates.
      if (options.method == "lemke" || options.method == "dantzig" ||
          (options.method == "auto" && !options.least_norm))
        continue;
      EXPECT_EQ(history.size(), static_cast<std::size_t>(history.back().iteration) + 1);
    }
  }
}

TEST(Trace, KeepsTheLastIterateWhenItIsFull) {
  const Job job = tools::make_job({}, &models::built_in_model("taji10"));
  const Result result = solve(job, {.method = "projection", .trace = {{0}, 3}});
  const std::vector<TraceEntry>& history = result.traces.at(0);
  ASSERT_EQ(history.size(), 3U);
  EXPECT_EQ(history[1].iteration, 1);
  EXPECT_EQ(history[2].iteration, result.outcomes[0].iterations);
  EXPECT_NEAR(history[2].residual, result.outcomes[0].residual, 1e-13);
}

TEST(Trace, RefusesMisuse) {
  EXPECT_THAT(error_of([] { Solver(affine_model(1), {.trace = {{0}, 0}}); }),
              HasSubstr("at least 1"));
  EXPECT_THAT(error_of([] { Solver(affine_model(1), {.trace = {{0}}}).trace(1); }),
              HasSubstr("problem 1 is not among"));
}

}  // namespace
}  // namespace slackness::testing
