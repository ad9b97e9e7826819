// The checks themselves, on points and rays that no method would bring them.
#include <gtest/gtest.h>

#include "kernels/verify/infeasibility.hpp"
#include "tests/support/solving.hpp"
#include "tools/workloads/workloads.hpp"

namespace slackness::testing {
namespace {

TEST(RelativeTolerance, HasToHoldInEveryRow) {
  const Job job =
      tools::make_job({{"M", {{2, 2}, {1, 0, 0, 1}}}, {"q", {{2}, {-1000, -1000}}}}, nullptr);
  const tools::RunSettings settings{.options = {.relative_tolerance = 1e-6}};
  const auto holds = [&](Numbers x) {
    return tools::JobChecker(job, settings).check_point(0, x).holds();
  };
  EXPECT_TRUE(holds({999.9999, 999.9999}));
  EXPECT_FALSE(holds({999, 999.9999}));
  EXPECT_FALSE(holds({999.9999, 999}));
}

// This method's iterates leave the box, and the step back into it spoils many answers by a little.
TEST(Repeat, IsKeptIfItMendsAnAnswerWithoutReachingItsAim) {
  const Job job = workloads::make_workload("kojima-shindo", 300, 1);
  EXPECT_GE(verified_share(job, solve(job, {.method = "gauss-newton-modified"})), 0.96);
}

// F is the constant q, and x >= 0.
TEST(Certificate, NeedsTheSignThatTheBoundsForce) {
  const auto refutes = [](double q, double y) {
    kernels::BareProblem<double, double*, kernels::Alone, kernels::FixedShape<1, 0>> p{};
    p.q[0] = q;
    p.upper[0] = INFINITY;
    double low = 0;
    return kernels::refutes(p, {&y, &low});
  };
  EXPECT_TRUE(refutes(-1, 1));
  EXPECT_FALSE(refutes(1, -1));
  EXPECT_FALSE(refutes(1, 1));
}

}  // namespace
}  // namespace slackness::testing
