// The same problem in other units has the same solution.
#include <gmock/gmock.h>

#include "slackness/slackness.hpp"
#include "tests/support/solving.hpp"
#include "tools/workloads/workloads.hpp"

namespace slackness::testing {
namespace {

using ::testing::DoubleNear;
using ::testing::Pointwise;

// Multiplies x and F by units between 10^low and 10^high, which are shared by `rows` rows at a
// time. Returns those of x.
Numbers rescale(Job& job, std::size_t rows, double low, double high) {
  models::Random random(rows);
  const auto n = static_cast<std::size_t>(job.n);
  Numbers of_x(job.count * n), of_f(job.count * n);
  for (Numbers* units : {&of_x, &of_f})
    for (std::size_t k = 0; k < units->size(); ++k)
      (*units)[k] = k % n % rows == 0 ? std::pow(10, random.uniform(low, high)) : (*units)[k - 1];
  for (std::size_t k = 0; k < of_x.size(); ++k) {
    job.q[k] *= of_f[k];
    for (std::size_t j = 0; j < n; ++j) job.m[k * n + j] *= of_f[k] / of_x[k / n * n + j];
    for (Numbers* bounds : {&job.lower, &job.upper})
      if (!bounds->empty()) bounds->at(k) *= of_x[k];
  }
  return of_x;
}

double share_with_four_digits(const Result& expected, const Result& result, const Numbers& units) {
  double same = 0;
  for (std::size_t b = 0; b < result.outcomes.size(); ++b) {
    const std::size_t n = result.x_of(b).size();
    double size = 0, error = 0;
    for (std::size_t k = b * n; k < (b + 1) * n; ++k) {
      size = std::max(size, std::abs(expected.x[k]));
      error = std::max(error, std::abs(result.x[k] / units[k] - expected.x[k]));
    }
    same += error <= 1e-4 * size ? 1 : 0;
  }
  return same / static_cast<double>(result.outcomes.size());
}

// Row 0 is within the tolerance at the start only because its units are tiny.
TEST(Units, AStartIsNotKeptForItsOtherRowsSake) {
  const std::vector<float> m{0.011F, 0, 0, 0.0015F}, q{-1e-4F, -0.34F}, lower{-INFINITY, 224},
      upper{INFINITY, 224};
  std::vector<float> x{0.017F, 224};
  Solver<float> solver(affine_model<float>(2), {.engine = Engine::reference});
  EXPECT_TRUE(solver.solve({.M = m, .q = q, .lower = lower, .upper = upper, .x = x}).all_solved());
  EXPECT_NEAR(x[0], 1e-4 / 0.011, 1e-6);
}

TEST(Units, DoNotChangeTheSolution) {
  for (const std::string name : {"spd-16", "nonsym-15", "box-16", "friction-1"}) {
    const Job plain = workloads::make_workload(name, 500, 3);
    const Result expected = solve(plain);
    for (const bool by_row : {false, true}) {
      SCOPED_TRACE(name + (by_row ? ", a unit per row" : ", one unit"));
      Job job = plain;
      const Numbers units =
          by_row ? rescale(job, job.most_contacts > 0 ? 3 : 1, -7, 7) : rescale(job, 100, -11, 9);
      const Result absolute = solve(job);
      verified_share(job, absolute);
      EXPECT_GE(share_with_four_digits(expected, absolute, units), 0.995);
      const Result relative = solve(job, {.relative_tolerance = 1e-10});
      EXPECT_GE(share_with_four_digits(expected, relative, units), 0.995);
      EXPECT_GE(relative.report.solved(), 498U);
    }
  }
}

TEST(Units, TheRelativeToleranceIsNotADistanceInX) {
  const Options options{.relative_tolerance = 1e-8};
  const Numbers m{2e9}, q{-1e9}, upper{1};
  Numbers x{0};
  EXPECT_TRUE(Solver(affine_model(1), options)
                  .solve({.M = m, .q = q, .upper = upper, .x = x})
                  .all_solved());
  EXPECT_NEAR(x[0], 0.5, 1e-8);

  const Numbers stiff{1e9, 0, 0, 0, 1e9, 0, 0, 0, 1e9}, push{-1e9, 0, 0}, mu{0.5};
  Numbers r{9, 0, 0};
  const Batch<double> contact{.M = stiff, .q = push, .mu = mu, .x = r};
  EXPECT_FALSE(Solver(friction_model(3, 1), {.relative_tolerance = 1e-8, .max_iterations = 0})
                   .solve(contact)
                   .all_solved());
  EXPECT_TRUE(Solver(friction_model(3, 1), options).solve(contact).all_solved());
  EXPECT_THAT(r, Pointwise(DoubleNear(1e-8), Numbers{1, 0, 0}));
}

// The normal equations of the exact fit of (2, 1) by the columns (2e6, 8e6) and (8e9, 3e9).
TEST(Units, ATinyXIsNotTakenForItsBound) {
  const Numbers m{68e12, 40e15, 40e15, 73e18}, q{-12e6, -19e9};
  Numbers x(2);
  Solver(affine_model(2)).solve({.M = m, .q = q, .x = x});
  EXPECT_NEAR(2e6 * x[0] + 8e9 * x[1], 2, 1e-5);
  EXPECT_NEAR(8e6 * x[0] + 3e9 * x[1], 1, 1e-5);
}

// F = p0 ((x / p1)^3 + x / p1 - 3), in the units p.
struct Cubic {
  template <class T>
  void operator()(Span<const T> x, Span<const T> p, Span<T> f) const {
    const T y = x[0] / p[1];
    f[0] = p[0] * (y * y * y + y - 3);
  }
};

TEST(Units, HoldForANonlinearModelAndItsRelativeTolerance) {
  for (const double of_f : {1e-20, 1e-9, 1.0, 1e13}) {
    for (const double of_x : {1e-11, 1.0, 1e9}) {
      const Numbers units{of_f, of_x};
      Numbers x{0};
      Solver(model(Cubic{}, 1, 2)).solve({.params = units, .x = x});
      EXPECT_NEAR(x[0] / of_x, 1.2134116628, 1e-5) << of_f << ' ' << of_x;
      x = {0};
      EXPECT_TRUE(Solver(model(Cubic{}, 1, 2), {.relative_tolerance = 1e-10})
                      .solve({.params = units, .x = x})
                      .all_solved());
      EXPECT_NEAR(x[0] / of_x, 1.2134116628, 1e-5) << of_f << ' ' << of_x;
    }
  }
  const Numbers large{1e13, 1};
  const auto accepts = [&](double point) {
    Numbers x{point};
    return Solver(model(Cubic{}, 1, 2), {.relative_tolerance = 1e-6, .max_iterations = 0})
        .solve({.params = large, .x = x})
        .all_solved();
  };
  EXPECT_TRUE(accepts(1.213412));
  EXPECT_FALSE(accepts(1.21342));
}

TEST(Units, ASolutionOfZeroEndsSoon) {
  const Numbers m{2, 1, 1, 3}, q{0, 0}, lower{-1, -1};
  Numbers x{1, -0.5};
  Outcome outcome;
  Solver(affine_model(2))
      .solve({.M = m, .q = q, .lower = lower, .x = x, .outcomes = {&outcome, 1}});
  EXPECT_EQ(outcome.status, Status::solved);
  EXPECT_LE(outcome.iterations, 12);
}

}  // namespace
}  // namespace slackness::testing
