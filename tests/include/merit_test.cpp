// The functions of slackness/ncp.hpp that the papers add.
#include <gmock/gmock.h>

#include <random>

#include "slackness/ncp.hpp"

namespace slackness::ncp {
namespace {

template <class Function>
class PaperFunction : public ::testing::Test {};

using Functions = ::testing::Types<Mangasarian, Squared<FischerBurmeister>, Peng, PenalizedPNorm,
                                   RegularizedGap, ImplicitLagrangian>;
TYPED_TEST_SUITE(PaperFunction, Functions);

TYPED_TEST(PaperFunction, IsZeroExactlyAtComplementaryPairs) {
  const double values[] = {0, 1e-9, -1e-9, 1, -1, 1e9, -1e9};
  for (const double a : values) {
    for (const double b : values) {
      if (std::is_same_v<TypeParam, RegularizedGap> && a < 0) continue;
      const auto [value, by_a, by_b] = TypeParam{}(a, b);
      EXPECT_EQ(value == 0, std::min(a, b) == 0) << a << ' ' << b;
      EXPECT_TRUE((value >= 0 || std::is_same_v<TypeParam, Mangasarian>));
      EXPECT_TRUE(std::isfinite(by_a) && std::isfinite(by_b));
    }
  }
}

template <class Function>
void expect_gradient(const Function& function) {
  std::mt19937 random(1);
  std::normal_distribution<double> normal;
  for (int trial = 0; trial < 300; ++trial) {
    const double a = normal(random), b = normal(random), h = 1e-7;
    EXPECT_NEAR(function(a, b).by_a,
                (function(a + h, b).value - function(a - h, b).value) / (2 * h), 1e-5);
    EXPECT_NEAR(function(a, b).by_b,
                (function(a, b + h).value - function(a, b - h).value) / (2 * h), 1e-5);
  }
}

TYPED_TEST(PaperFunction, HasTheGradientOfItsValue) { expect_gradient(TypeParam{}); }

TEST(PaperFunctions, HaveTheirGradientsWithOtherParameters) {
  expect_gradient(Peng{10, 0.3});
  expect_gradient(PenalizedPNorm{3, 1});
  expect_gradient(RegularizedGap{10});
  expect_gradient(SmoothedMinimum<>{1.5});
}

TEST(PaperFunctions, EqualTheirPrintedFormulas) {
  const auto plus = [](double t) { return std::max(t, 0.0); };
  for (const double a : {-2.0, -0.5, 0.3, 0.7, 4.0}) {
    for (const double b : {-3.0, -0.4, 0.5, 2.5}) {
      const double lagrangian =
          a * b + (std::pow(plus(a - 3 * b), 2) - a * a + std::pow(plus(b - 3 * a), 2) - b * b) / 6;
      EXPECT_NEAR(ImplicitLagrangian{3}(a, b).value, lagrangian, 1e-13);
      EXPECT_NEAR(RegularizedGap{2}(a, b).value, (b * b - std::pow(plus(b - 2 * a), 2)) / 4, 1e-13);
      EXPECT_NEAR((Peng{2, 3}(a, b).value),
                  (std::sqrt(a * a + 2 * b * b) - a) * (std::sqrt(3 * a * a + b * b) - b), 1e-13);
      EXPECT_NEAR(Mangasarian{}(a, b).value, a * std::abs(a) + b * std::abs(b) - (a - b) * (a - b),
                  1e-13);
    }
  }
  EXPECT_DOUBLE_EQ(SmoothedMinimum<>{0.6}(1.0, 1.0).value, 0.9);
  EXPECT_DOUBLE_EQ(SmoothedMinimum<>{0}(1.0, 1.0).value, 1);
}

TEST(PaperFunctions, KeepWhatThePrintedFormulasCancel) {
  EXPECT_NEAR((Peng{10, 10}(31.0, 1e-8).value), 1.58e-15, 1e-17);
  EXPECT_DOUBLE_EQ(Mangasarian{}(1e3, 1e-14).value, 2e-11);
  EXPECT_DOUBLE_EQ(RegularizedGap{10}(1e-16, 30.0).value, 3e-15);
  EXPECT_FLOAT_EQ(ImplicitLagrangian{}(1e4F, 1e-4F).value, 0.75e-8F);
}

TEST(PaperFunctions, ApplyToABatch) {
  const std::vector<float> x = {3, 0, -1}, f = {4, 2, 0};
  std::vector<float> values(3), by_f(3);
  EXPECT_FLOAT_EQ(apply(Squared<FischerBurmeister>{}, 3, x.data(), f.data(), values.data(), nullptr,
                        by_f.data()),
                  4);
  EXPECT_THAT(values, ::testing::Pointwise(::testing::FloatEq(), {2.0F, 0.0F, 2.0F}));
  EXPECT_THAT(by_f, ::testing::Pointwise(::testing::FloatEq(), {0.4F, 0.0F, -2.0F}));
}

}  // namespace
}  // namespace slackness::ncp
