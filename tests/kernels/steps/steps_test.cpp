// NCP functions and line searches, on plain numbers.
#include <gtest/gtest.h>

#include <random>

#include "kernels/sets/box.hpp"
#include "kernels/steps/line_search.hpp"
#include "kernels/steps/reformulation.hpp"

namespace slackness::kernels {
namespace {

using namespace ncp;

template <class Function>
class NcpFunction : public ::testing::Test {};

using Functions = ::testing::Types<Minimum, FischerBurmeister, PenalizedFischerBurmeister,
                                   PNormFischerBurmeister>;
TYPED_TEST_SUITE(NcpFunction, Functions);

TYPED_TEST(NcpFunction, HasTheSignOfMinAtEveryScale) {
  const double values[] = {0, 1e-150, -1e-150, 1e-8, -1e-8, 1, -1, 1e150, -1e150};
  for (const double a : values) {
    for (const double b : values) {
      const Phi<double> phi = TypeParam{}(a, b);
      EXPECT_EQ(phi.value > 0, std::min(a, b) > 0) << a << ' ' << b;
      EXPECT_EQ(phi.value < 0, std::min(a, b) < 0) << a << ' ' << b;
      EXPECT_TRUE(phi.by_a >= 0 && phi.by_b >= 0 && phi.by_a + phi.by_b > 0) << a << ' ' << b;
    }
  }
}

TYPED_TEST(NcpFunction, GradientMatchesFiniteDifferencesInAnyBox) {
  std::mt19937 random(1);
  std::normal_distribution<double> normal;
  for (int trial = 0; trial < 400; ++trial) {
    const double lower = trial % 2 == 0 ? -0.5 : -INFINITY;
    const double upper = trial % 4 < 2 ? 0.7 : INFINITY;
    const auto phi = [&](double x, double f) {
      return in_box(TypeParam{}, x - lower, upper - x, f, false);
    };
    const double x = normal(random), f = normal(random), h = 1e-7;
    EXPECT_NEAR(phi(x, f).by_a, (phi(x + h, f).value - phi(x - h, f).value) / (2 * h), 1e-6);
    EXPECT_NEAR(phi(x, f).by_b, (phi(x, f + h).value - phi(x, f - h).value) / (2 * h), 1e-6);
  }
}

TEST(FischerBurmeister, NeitherCancelsNorOverflows) {
  const FischerBurmeister phi;
  EXPECT_DOUBLE_EQ(phi(3.0, 4.0).value, 2);
  EXPECT_DOUBLE_EQ(phi(1e9, 1e-8).value, 1e-8);
  EXPECT_DOUBLE_EQ(phi(1e9, 1e-8).by_a, 5e-35);
  EXPECT_DOUBLE_EQ(phi(3e307, 4e307).value, 2e307);
  EXPECT_DOUBLE_EQ(phi(3e-300, -4e-300).value, -6e-300);
  EXPECT_FLOAT_EQ(phi(3e37F, 4e37F).value, 2e37F);
  EXPECT_FLOAT_EQ(phi(-3e-30F, 4e-30F).value, -4e-30F);
  EXPECT_DOUBLE_EQ(PenalizedFischerBurmeister{}(3.0, 4.0).value, 0.8 * 2 + 0.2 * 12);
}

TEST(PNorm, SurvivesALargeP) {
  const PNormFischerBurmeister phi{1000};
  EXPECT_DOUBLE_EQ(phi(3.0, 1.0).value, 1);
  EXPECT_DOUBLE_EQ(phi(0.3, 0.1).value, 0.1);
  EXPECT_DOUBLE_EQ(PNormFischerBurmeister{2}(1e9, 1e-8).value, 1e-8);
  const Phi<double> cubic = PNormFischerBurmeister{3}(2.0, -1.0);
  EXPECT_NEAR(cubic.value, 1 - std::cbrt(9.0), 1e-15);
  EXPECT_NEAR(cubic.by_a, 1 - 4 / std::cbrt(81.0), 1e-15);
  EXPECT_NEAR(cubic.by_b, 1 + 1 / std::cbrt(81.0), 1e-15);
}

TEST(Box, ResidualSurvivesAHugePoint) {
  EXPECT_EQ(row_residual<double>(1e20, 1e-3, 0, INFINITY), 1e-3);
  EXPECT_EQ(row_residual<double>(1, -5, 0, 1), 0);
  EXPECT_EQ(project<double>(7, -INFINITY, 2), 2);
}

TEST(LineSearch, ArmijoNeedsADecreaseAndRejectsNan) {
  LineSearch<double> search{};
  const SearchRule rule{.smallest_step = 0.1};
  search.restart(true, 1);
  for (const double merit : {double{NAN}, double{INFINITY}, 0.99999})
    EXPECT_FALSE(search.judge(rule, true, merit, -2).accepted);
  EXPECT_EQ(search.step, 0.125);
  EXPECT_TRUE(search.judge(rule, true, 1.5, -2).exhausted);
  EXPECT_TRUE(search.judge(rule, true, 0.5, -2).accepted);
  EXPECT_FALSE(search.judge(rule, true, 0.7, -1).accepted);
}

TEST(LineSearch, NonmonotoneRemembersOnlySoLong) {
  LineSearch<double> search{};
  const SearchRule rule{.memory = 3};
  search.restart(true, 1);
  for (const double merit : {0.1, 0.2, 0.5})
    EXPECT_TRUE(search.judge(rule, true, merit, -1).accepted);
  EXPECT_FALSE(search.judge(rule, true, 0.6, -1).accepted);
}

}  // namespace
}  // namespace slackness::kernels
