#include <gmock/gmock.h>

#include "bench/workloads/plain.hpp"
#include "kernels/sets/listed.hpp"
#include "kernels/sets/table.hpp"
#include "tests/support/solving.hpp"

namespace slackness::testing {
namespace {

using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::Pointwise;
using Cone = kernels::CoulombCone<double>;
using Triple = Cone::Rows;

TEST(Cone, ProjectsEachRegionAndItsEdges) {
  const auto projected = [](const Triple& r, double mu) {
    const Triple inside = Cone{mu}.project(r);
    return Numbers{inside[0], inside[1], inside[2]};
  };
  EXPECT_THAT(projected({3, 0.6, 0.8}, 0.5), ElementsAre(3, 0.6, 0.8));
  EXPECT_THAT(projected({0, 0, 5e-324}, 0.5), ElementsAre(0, 0, 0));
  EXPECT_THAT(projected({1, 0, 5e-324}, 0), ElementsAre(1, 0, 0));
  EXPECT_THAT(projected({0, 3, 4}, 0.5), Pointwise(DoubleNear(1e-14), Numbers{2, 0.6, 0.8}));
  EXPECT_THAT(projected({-2.5, 3, 4}, 0.5), ElementsAre(0, 0, 0));
  EXPECT_THAT(projected({0, 0, 0}, 0.5), ElementsAre(0, 0, 0));
  EXPECT_THAT(projected({1, 3, 4}, 0), ElementsAre(1, 0, 0));
  EXPECT_THAT(projected({-1, 0, 0}, 0), ElementsAre(0, 0, 0));
  EXPECT_THAT(projected({1, 1e200, 1e200}, 0.5), ElementsAre(0, 0, 0));
}

TEST(Cone, WithoutFrictionItIsARayAndNotALine) {
  EXPECT_TRUE(Cone{0}.contains({1, 0, 0}));
  EXPECT_FALSE(Cone{0}.contains({-1, 0, 0}));
  EXPECT_FALSE(Cone{0}.surely_contains({-1, 0, 0}));
}

TEST(Cone, ProjectionInFloatIsInsideInExactArithmetic) {
  models::Random random(3);
  for (int trial = 0; trial < 2000; ++trial) {
    const auto mu = static_cast<float>(random.uniform(0.1, 2));
    const double angle = random.uniform(0, 7);
    const auto r = kernels::CoulombCone<float>{mu}.project(
        {1, static_cast<float>(mu * std::cos(angle)), static_cast<float>(mu * std::sin(angle))});
    ASSERT_LE(std::hypot(double{r[1]}, double{r[2]}), double{mu} * r[0]);
    ASSERT_NEAR(r[0], 1, 1e-6);
  }
}

TEST(Cone, ResidualIsThePlainOneButSurvivesAHugeForce) {
  models::Random random(1);
  for (int trial = 0; trial < 2000; ++trial) {
    const auto draw = [&] { return random.below(4) == 0 ? 0 : random.uniform(-2, 2); };
    const Triple r{draw(), draw(), draw()}, v{draw(), draw(), draw()};
    const double mu = std::abs(draw());
    EXPECT_NEAR(Cone{mu}.residual(r, v), workloads::coulomb_residual(r.at, v.at, mu), 1e-14);
  }
  EXPECT_EQ(Cone{0.5}.residual({1e20, 0, 0}, {1e-3, 0, 0}), 1e-3);
  EXPECT_NEAR(Cone{0.5}.residual({2e20, 1e20, 0}, {0, 0, 1e-3}), 1e-3, 1e-12);
}

TEST(Cone, MapHasItsDerivativeByTheCoefficientAndIsFiniteAtTheKinks) {
  const auto map = Cone{0.5}.linearize({2, 3, 4});
  EXPECT_THAT(map.by_parameter.at, Pointwise(DoubleNear(1e-15), Numbers{0, 1.2, 1.6}));
  EXPECT_THAT(Cone{0.5}.linearize({0, 0, 0}).slope[1].at, ElementsAre(0, 0, 0));
  EXPECT_THAT(Cone{0}.linearize({1, 0, 0}).slope[1].at, ElementsAre(0, 0, 0));
  EXPECT_THAT(Cone{0.5}.linearize({2, 1, 0}).slope[1].at, ElementsAre(0.5, 0, 0));
  EXPECT_THAT(Cone{0.5}.linearize({2, 1, 0}).slope[2].at, ElementsAre(0, 0, 1));
}

TEST(Sets, AHugeForceHidesNoVelocity) {
  const double mu[] = {0, 0.5, 0.5, 0.5, 0.5, 0.5};
  const kernels::Block<double, 6> r{2e20, 0, 0, 0, 1e19, 0}, v{0, 0, 0, 0, 0, 1e-3};
  EXPECT_EQ(kernels::RollingCone{mu}.residual(r, v), 1e-3);
  EXPECT_EQ(kernels::FrictionBox<6>{mu}.residual(r, v), 1e-3);
  EXPECT_EQ(kernels::ConvexCone<6>(mu).residual(r, v), 1e-3);
}

// What methods and checks assume of every set.
template <class Set>
void expect_a_set(const Set& set) {
  models::Random random(2);
  const auto draw = [&](double size) {
    return make_block(set, [&](int) { return random.uniform(-size, size); });
  };
  const auto plus = [&](const auto& a, const auto& b) {
    return make_block(set, [&](int r) { return a[r] + b[r]; });
  };
  for (int trial = 0; trial < 500; ++trial) {
    const auto z = draw(2), change = draw(1e-7);
    const auto inside = set.project(z);
    ASSERT_TRUE(set.surely_contains(inside));
    ASSERT_THAT(set.project(inside).at, Pointwise(DoubleNear(0), inside.at));
    ASSERT_THAT(set.snap(z, 100).at, Pointwise(DoubleNear(0), inside.at));
    ASSERT_THAT(set.snap(z, 0).at, Pointwise(DoubleNear(0), z.at));

    const auto f = draw(1), error = draw(1e-3);
    const double worst = set.worst_residual(inside, f, make_block(set, [](int) { return 1e-3; }));
    ASSERT_LE(set.residual(inside, plus(f, error)), worst);
    ASSERT_LE(worst, set.residual(inside, f) + set.doubt(1e-3, 100) + 1e-15);

    const auto map = set.linearize(z), moved = set.linearize(plus(z, change));
    for (int r = 0; map.margin > 1e-3 && r < Set::kRows; ++r) {
      const double along = sum_over(set, [&](int k) { return map.slope[r][k] * change[k]; });
      ASSERT_NEAR(moved.image[r] - map.image[r], map.active ? along : 0, 1e-11);
    }
  }
}

TEST(Sets, KeepTheInterfacesPromises) {
  expect_a_set(kernels::Box<double>{-0.5, 1});
  expect_a_set(kernels::Box<double>{0, INFINITY});
  expect_a_set(Cone{0.3});
  expect_a_set(Cone{2});
  for (const Numbers& mu : {Numbers{0, 0.5, 0.5, 0.1, 2, 2}, Numbers{0, 0, 0, 0.3, 0, 0}}) {
    expect_a_set(kernels::RollingCone{mu.data()});
    expect_a_set(kernels::FrictionBox<3>{mu.data()});
    expect_a_set(kernels::FrictionBox<6>{mu.data()});
    expect_a_set(kernels::ConvexCone<3>(mu.data()));
    expect_a_set(kernels::ConvexCone<6>(mu.data()));
  }
}

}  // namespace
}  // namespace slackness::testing
