#include <gmock/gmock.h>

#include "bench/workloads/plain.hpp"
#include "tests/support/contacts.hpp"
#include "tools/workloads/workloads.hpp"

namespace slackness::testing {
namespace {

using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Pointwise;

TEST(Derivatives, AgreeWithFiniteDifferences) {
  std::vector<Job> jobs = {friction_job(3, 1, 60, 1), friction_job(14, 3, 60, 1),
                           mixed_sizes(9, 3, 60, true),
                           tools::make_job({}, &models::built_in_model("tridiagonal7"))};
  for (const char* name : {"spd-8", "box-16", "nonsym-15", "taji-10", "cournot-10"})
    jobs.push_back(workloads::make_workload(name, 20, 1));
  for (const Job& job : jobs) {
    SCOPED_TRACE(job.n);
    expect_derivatives(job, job.model<double>(), {});
  }
}

TEST(Derivatives, OfACallbackComeFromDifferences) {
  const auto function = [](auto x, auto params, auto f) {
    f[0] = params[0] * x[0] * x[0] - params[1];
  };
  const Numbers params = {2, 8}, changes = {1, 0}, weight = {1};
  Numbers x = {2}, dx(1), gradient(2);
  Differentiator differentiator(callback_model(function, 1, 2));
  differentiator.jvp({.params = params, .x = x}, {.params = changes, .x = dx});
  EXPECT_NEAR(dx[0], -0.5, 1e-6);
  differentiator.vjp({.params = params, .x = x}, {.params = gradient, .x = weight});
  EXPECT_THAT(gradient, Pointwise(DoubleNear(1e-6), Numbers{-0.5, 0.125}));
}

TEST(Derivatives, WorkInFloatAndPackedAndWithASparseModel) {
  const std::vector<float> m = {2, 4, 0, 0, 1}, q = {-2, -2, 1}, weights(3, 1);
  const std::vector<int> offsets = {0, 1, 1, 3};
  std::vector<float> x = {1, 0.5, 0}, by_m(5, 9), by_lower(3, 9);
  EXPECT_EQ(Differentiator(affine_model<float>(2))
                .vjp({.M = m, .q = q, .x = x, .offsets = offsets},
                     {.M = by_m, .lower = by_lower, .x = weights}),
            0U);
  EXPECT_THAT(by_m, Pointwise(::testing::FloatNear(1e-6F), {-0.5F, -0.125F, 0.0F, 0.0F, 0.0F}));
  EXPECT_THAT(by_lower, ElementsAre(0, 0, 1));

  const std::vector<int> starts = {0, 1}, columns = {0};
  const Numbers values = {4}, shift = {-2}, one = {1};
  Numbers half = {0.5}, change(1);
  Differentiator(sparse_model(1, starts, columns, values))
      .jvp({.q = shift, .x = half}, {.q = one, .x = change});
  EXPECT_DOUBLE_EQ(change[0], -0.25);
}

TEST(Derivatives, FlagWhatIsNotRegularAndStayFinite) {
  const Numbers m = {1, 0, 0, 1, 1, 0, 0, 1, 1, 1, 1, 1, 1, 0, 0, 1, NAN, 0, 0, 1};
  const Numbers q = {-1, 1, -1, 0, -2, -2, -1, -1, -1, -1}, push = {-1, -1};
  Numbers x = {1, 0, 1, 0, 1, 1, 5, 5, 1, 1}, dx(10, 9);
  std::vector<Regularity> flags(5);
  EXPECT_EQ(Differentiator(affine_model(2))
                .jvp({.M = m, .q = q, .x = x}, {.q = push, .x = dx, .regularity = flags}),
            4U);
  using enum Regularity;
  EXPECT_THAT(flags, ElementsAre(regular, degenerate, not_unique, not_a_solution, not_a_solution));
  EXPECT_THAT(dx, ElementsAre(1, 0, 1, 0, 1, 0, 0, 0, 0, 0));
}

// The forces on a box's corners are not determined, but a derivative must lead to other solutions.
TEST(Derivatives, OfRedundantContactsStayOnTheSolutions) {
  constexpr double kStep = 1e-5;
  Job job = workloads::make_workload("friction-4", 300, 1);
  Numbers x = solve(job, {.tolerance = 1e-10}).x, dx(x.size());
  std::vector<Regularity> flags(job.count);
  Differentiator(job.model<double>()).jvp(job.batch(x), {.q = job.q, .x = dx, .regularity = flags});
  EXPECT_GT(std::ranges::count(flags, Regularity::not_unique), 10);
  // Where a contact is at rest and yet on its cone, or opens within the step, it passes a kink.
  std::vector<bool> at_kink(job.count);
  for (std::size_t c = 0; c < job.mu.size(); ++c) {
    Numbers v(12);
    workloads::Plain(job, c / 4).function(&x[c / 4 * 12], v.data());
    const double slack = job.mu[c] * x[3 * c] - std::hypot(x[3 * c + 1], x[3 * c + 2]);
    const double* const own = &v[c % 4 * 3];
    if (slack + std::hypot(own[0], own[1], own[2]) < 1e-7 || x[3 * c] + kStep * dx[3 * c] < -1e-12)
      at_kink[c / 4] = true;
  }
  EXPECT_LT(std::ranges::count(at_kink, true), 100);
  for (std::size_t k = 0; k < x.size(); ++k) {
    x[k] += kStep * dx[k];
    job.q[k] *= 1 + kStep;
  }
  for (std::size_t b = 0; b < job.count; ++b)
    EXPECT_LT(workloads::Plain(job, b).residual(&x[12 * b]), (at_kink[b] ? 10 : 1e-3) * kStep) << b;
}

TEST(Derivatives, DoNotDependOnUnits) {
  for (const float unit : {1e-12F, 5e-4F, 1e9F}) {
    const std::vector<float> m{3, 0, 0, 1}, q{-unit, -1}, weights{1, 1};
    std::vector<float> x{unit / 3, 1}, by_q(2);
    EXPECT_EQ(Differentiator(affine_model<float>(2))
                  .vjp({.M = m, .q = q, .x = x}, {.q = by_q, .x = weights}),
              0U);
    EXPECT_THAT(by_q, Pointwise(::testing::FloatNear(1e-6F), {-1.0F / 3, -1.0F})) << unit;
  }
}

// M = a a' and q = -a, so the least-norm x is a / |a|^2. Here a = (1, 2) moves along (1, 0).
TEST(Derivatives, OfTheLeastNormSolutionFollowIt) {
  const Numbers m{1, 2, 2, 4}, q{-1, -2}, dm{2, 2, 2, 0}, dq{-1, 0}, weights{1, 0};
  Numbers x{0.2, 0.4}, dx(2), by_m(4), by_q(2);
  Differentiator differentiator(affine_model(2), {.least_norm = true});
  differentiator.jvp({.M = m, .q = q, .x = x}, {.M = dm, .q = dq, .x = dx});
  EXPECT_THAT(dx, Pointwise(DoubleNear(1e-12), Numbers{0.12, -0.16}));
  differentiator.vjp({.M = m, .q = q, .x = x}, {.M = by_m, .q = by_q, .x = weights});
  EXPECT_NEAR(2 * (by_m[0] + by_m[1] + by_m[2]) - by_q[0], 0.12, 1e-12);
}

TEST(Derivatives, RefuseMisuse) {
  const Numbers m = {1}, q = {-1, -1};
  Numbers x = {1, 1}, one(1), two(2);
  Differentiator differentiator(affine_model(1));
  const Batch<> solved{.M = m, .q = q, .x = x};
  EXPECT_THAT(error_of([&] { differentiator.jvp(solved, {.x = one}); }),
              HasSubstr("x has 1 values"));
  EXPECT_THAT(error_of([&] { differentiator.jvp(solved, {.x = x}); }), HasSubstr("x overlaps"));
  EXPECT_THAT(error_of([&] { differentiator.jvp(solved, {.mu = one, .x = two}); }),
              HasSubstr("mu was given"));
  EXPECT_THAT(error_of([&] { differentiator.vjp(solved, {.M = one, .x = two}); }),
              HasSubstr("sum them"));
  EXPECT_THAT(error_of([&] { differentiator.vjp(solved, {.q = q, .x = two}); }),
              HasSubstr("q is const"));
}

}  // namespace
}  // namespace slackness::testing
