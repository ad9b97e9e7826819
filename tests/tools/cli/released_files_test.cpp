// Files that an earlier release wrote. Each folder of tests/samples is named after its commit.
#include "slackness/saved_problem.hpp"
#include "tests/support/cli.hpp"

namespace slackness::testing {
namespace {

using ::testing::ElementsAre;

class ReleasedFiles : public Cli {
 protected:
  void SetUp() override {
    Cli::SetUp();
    fs::copy(SLACKNESS_SAMPLES "/9825ec2", "old", fs::copy_options::recursive);
  }
};

TEST_F(ReleasedFiles, ASavedProblemOpensWhole) {
  const SavedProblem saved = load_problem("old/problem.txt");
  EXPECT_THAT(saved.M, ElementsAre(2, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0.5, 0, 0, 1));
  EXPECT_THAT(saved.q, ElementsAre(-2, 1, 0, -3));
  EXPECT_THAT(saved.mu, ElementsAre(0.5));
  EXPECT_THAT(saved.x, ElementsAre(0.25, 0, 0, 1));
  EXPECT_EQ(saved.lower.back(), -1);
  EXPECT_EQ(saved.upper.back(), 2);
  EXPECT_EQ(saved.options.tolerance, 1e-10);
  EXPECT_EQ(saved.options.relative_tolerance, 1e-12);
  EXPECT_EQ(saved.options.max_iterations, 77);
  ASSERT_EQ(run({"solve", "old/problem.txt", "--out", "out"}), 0) << errors_;
  EXPECT_THAT(load("out/x").values,
              ::testing::Pointwise(::testing::DoubleNear(1e-9), Numbers{1, -0.5, 0, 2}));
}

TEST_F(ReleasedFiles, ResultsCanBeCheckedAndStartedFrom) {
  for (const char* results : {"old/results", "old/results.csv"}) {
    EXPECT_EQ(run({"check", "in", results}), 0) << errors_;
    ASSERT_EQ(run({"solve", "in", "--starts", results, "--out", "out"}), 0) << errors_;
    EXPECT_THAT(load("out/iterations").values, ElementsAre(0, 0));
  }
}

}  // namespace
}  // namespace slackness::testing
